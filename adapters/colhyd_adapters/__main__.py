"""``python -m colhyd_adapters`` is the colhyd command."""

from colhyd_adapters.cli import main

if __name__ == "__main__":
    main()
