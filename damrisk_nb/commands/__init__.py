"""One module a subcommand of ``damrisk``, each with ``add_arguments(parser)`` and ``run(args)``."""
