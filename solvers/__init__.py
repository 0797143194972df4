"""The problems and their methods. Each folder beside `core` and `engines` is one problem."""

from solvers.core.namesakes import share_name

share_name(__name__)
