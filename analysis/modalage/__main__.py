"""`python -m modalage`, for where the command is not on the PATH, as on Windows."""

from modalage.cli import main

if __name__ == "__main__":
    main()
