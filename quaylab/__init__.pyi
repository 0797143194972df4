from .api import check as check
from .api import convert as convert
from .api import generate as generate
from .api import plot as plot
from .api import read as read
from .api import solve as solve
from .api import write as write
from .authoring import MethodParams as MethodParams
from .authoring import Result as Result
from .authoring import Search as Search
from .authoring import Tune as Tune
from .authoring import Verdict as Verdict
from .authoring import method as method
from .campaigns import load_results as load_results
from .campaigns import report as report
from .campaigns import run as run
from .campaigns import show as show
from .campaigns import sync as sync
from .campaigns import tune as tune
from .errors import Declined as Declined
from .errors import InputError as InputError
from .errors import PipelineError as PipelineError
from .listing import methods as methods
from .public_sets import datasets as datasets
from .public_sets import fetch as fetch

__version__: str
