"""The problems and their methods. Each folder beside `core` and `engines` is one problem."""
