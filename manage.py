#!/usr/bin/env python
from fbms.cli import main

if __name__ == "__main__":
    main()
