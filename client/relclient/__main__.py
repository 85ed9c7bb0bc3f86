"""`python -m relclient`, for where the scripts folder is not on PATH."""

from relclient._cli.main import main

if __name__ == "__main__":
    main()
