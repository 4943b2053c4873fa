"""The least that a page needs of the workbench."""


class Host:
    keeps_history = True

    def __init__(self, page, study):
        self.page, self.value = page, study
        page.join(self)
        self.change_study(study)

    def change_study(self, study, merge=None):
        self.value = study
        self.page.show_study(study)

    add_study = change_study

    def page_edited(self, page, merge):
        pass
