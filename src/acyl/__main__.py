"""`python -m acyl`."""

from acyl.cli import main

if __name__ == "__main__":
    main()
