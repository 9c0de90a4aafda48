"""The release, which every saved file states."""

VERSION = "0.3.0"
