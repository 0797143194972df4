"""What a line-up says of where a ship is, in a column of statuses or in the title of a section."""

import re
from functools import lru_cache

from solvers.io.sheets.headers import fold, plain_words
from solvers.io.sheets.settings import Settings

EXPECTED = "expected"
ALONGSIDE = "alongside"
LEFT = "left"

# Patterns of folded words. The first that has a meaning decides: "not berthed", "berthed, awaiting tide".
_WORDS = {
    EXPECTED: r"not|nao|to be|due|expected|scheduled|planned|inbound|created|arrived|arriving"
    r"|a?waiting|anchor\w*"
    r"|roads|en ?route|underway|confirmed|delayed|nominated|esperad\w+|previst\w+|programad\w+|confirmad\w+"
    r"|anunciad\w+|aguard\w+|ao largo|funde\w+|barra|a atracar|fonde\w+|espera|attendus?|prevus?|rade"
    r"|erwartete?|geplante?|angemeldete?|reede"
    r"|(?:left|departed|sailed) (?:from )?(?:the )?(?:last|previous|prev|anchor\w*|roads)",
    ALONGSIDE: r"alongside|berthed|(?:at|on|in) berth|moored|docked|in port|working|operating"
    r"|in operation|loading|discharging"
    r"|unloading|atracad[oa]s?|operando|em operacao|en operacion|carregando|descarregando"
    r"|en muelle|amarrad[oa]s?"
    r"|a quai|accostes?|amarres?|im hafen|am kai|festgemacht|angelegt",
    LEFT: r"sailed|departed|left|gone|unberthed|cancell?ed|omit(?:ted)?|archived"
    r"|despachad[oa]s?|desatracad[oa]s?"
    r"|sld|saiu|saidos?|partiu|zarp(?:ou|o|ad[oa]s?)|salio|salidos?|cancelad[oa]s?|anulad[oa]s?"
    r"|partis?|appareilles?"
    r"|annules?|abgefahrene?|ausgelaufene?|abgelegt|storniert"
    # "Customs completed" is no departure.
    r"|^(?:operations? |ops |operacao )?"
    r"(?:completed?|finished|done|(?:terminad|finalizad|concluid|encerrad)[oa]s?)$",
}
_CHINESE = {
    EXPECTED: "未|預|预|計劃|计划|錨|锚|待",
    ALONGSIDE: "已靠|在泊|靠泊|在港|作業中|作业中",
    LEFT: "離港|离港|離泊|离泊|已離|已离|已開|已开|取消",
}
_MEANING = re.compile(
    "|".join(rf"(?P<{state}>\b(?:{_WORDS[state]})\b|{_CHINESE[state]})" for state in _WORDS)
)
_AGAIN = re.compile(r"\bre ?(?:atrac|berth)")
# A longer text is a sentence, in which such a word may mean anything.
_MOST_TITLE_WORDS = 6


def state_of(text: str, settings: Settings) -> str | None:
    """None for words that are not known."""
    own = (state for word, state in settings.status.items() if fold(word) == fold(text))
    return next(own, None) or _usual_state(text)


def berths_again(text: str) -> bool:
    """Whether the ship waits to berth a second time, so that its actual times are those of its first stay."""
    return _AGAIN.search(plain_words(text[:200])) is not None


def is_title(text: str, settings: Settings) -> bool:
    return len(text.split()) <= _MOST_TITLE_WORDS and state_of(text, settings) is not None


@lru_cache(maxsize=1024)
def _usual_state(text: str) -> str | None:
    found = _MEANING.search(plain_words(text[:200]))
    return found.lastgroup if found else None
