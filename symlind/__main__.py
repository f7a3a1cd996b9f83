"""`python -m symlind` is the `symlind` command."""

from symlind.cli.app import main

if __name__ == "__main__":
    main()
