"""``python -m damrisk_nb`` is the ``damrisk`` command."""

from .cli import main

raise SystemExit(main())
