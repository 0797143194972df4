"""The release of Quaylab, stated once for the build and for every stored run."""

VERSION = "0.1.0"
