"""`python -m resilience` is the `resilience` command."""

from resilience.cli.main import main

if __name__ == "__main__":
    main()
