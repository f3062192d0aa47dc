"""`python -m ecgi_viewer` is the `ecgi` command."""

from ecgi_viewer.cli.main import main

raise SystemExit(main())
