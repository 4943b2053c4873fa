"""No module is in an import circle. An import inside a function counts, and one under TYPE_CHECKING does not."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest


def test_no_module_is_in_an_import_circle():
    graph = grimp.build_graph("damrisk_nb", exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "damrisk_nb.engine.analysis.frames" in imports["damrisk_nb.engine.analysis.result"]  # one in a function
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as circle:
        pytest.fail("These import each other: " + " -> ".join(reversed(circle.args[1])))
