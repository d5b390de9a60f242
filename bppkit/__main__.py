"""`python -m bppkit`."""

from bppkit.cli import main

if __name__ == "__main__":
    main()
