"""The headers of a line-up, of a plan, and of the tables of berths and tides.

Where a line-up has two headers for a field, the earlier among `last_resort` is read.
"""

from dataclasses import replace
from itertools import product

from solvers.io.sheets import layout
from solvers.io.sheets.headers import Column, Kind
from solvers.io.sheets.measures import AMOUNT, SIZE

BERTH_LABELS = ("berth", "berco", "cais", "quay", "muelle", "atraque", "poste", "liegeplatz", "no", "b")
"""What may stand before a berth's name, folded."""

_ACTUAL = (
    "actual",
    "act",
    "real",
    "efetiva",
    "realizada",
    "efectiva",
    "réelle",
    "réel",
    "ist",
    "tatsächliche",
)
_ACTUAL_PHRASES = (
    *("actual time of {}", "actual date of {}", "act time of {}", "{} time actual", "{} date actual"),
    *("real de {}", "real da {}", "efetiva de {}", "efetiva da {}"),
)
_ACTUAL_IN_CHINESE = ("實際", "实际")
_ARRIVAL = "llegada, arribo, arrivée, Ankunft, arr, cheg, arrive, 到港, 抵港, 到達, 到达, 抵達, 抵达"
_BERTHING = (
    "berthing, atracação, berth time, berthing at, berth date, start, atraque, atracada, "
    "accostage, amarrage, "
    "Anlegen, 靠泊, 泊岸"
)
_DEPARTURE = (
    "departure, saída, desatracação, sailing, unberthing, partida, depart, departs, dep, sail, "
    "salida, zarpe, "
    "desatraque, appareillage, Abfahrt, Ablegen, 離港, 离港, 離泊, 离泊, 開航, 开航"
)
_BERTH = "berço, cais, quay, berth id, berth no, berth number, berth name, berth code"
_OTHER_BERTH = (
    "muelle, atraque, sitio, poste, poste à quai, quai, Liegeplatz, ligplaats, 泊位, pier, dock, wharf, jetty"
)
_LENGTH = (
    "LOA, comprimento, length overall, eslora, longueur, Länge, comp, compr, len, 船長, 船长, 長度, 长度"
)
_DRAFT = "draught, calado, tirant d'eau, Tiefgang, 吃水"
_CARGO = (
    "mercadoria, commodity, produto, product, goods, mercancía, producto, marchandise, "
    "Ladung, 貨物, 货物, 貨種, 货种"
)
_RATE_UNITS = ", ".join(
    f"{unit} {period}"
    for unit in ("t", "mt", "tons", "tonnes", "toneladas", "moves")
    for period in ("h", "hour", "hora", "day", "dia", "per hour", "per day", "por hora", "por dia")
)

_OF = "of|d[aeou]l?"
_AT_MOST = f"{_OF}|max|maxim(?:um|[ao]|ale?)"
_ALLOWED = (
    "allow(?:ed|able)|permi(?:tted|ssible)|accepted|handled|(?:permitid|admitid|aceit|autorizad|operad)[ao]s?"
    "|(?:autorise|accepte)e?s?|admise?s?|(?:erlaubt|zulassig)er?"
)
_SHIP_SIZE = f"{_AT_MOST}|ships?|vessels?|navio|buque|navire|schiffs?|total|overall"
_BERTH_SIZE = (
    f"{_SHIP_SIZE}|{_ALLOWED}|limite?|berth|quay|quai|kai|berco|cais|muelle|alongside|usable|available|util"
    "|operacional"
)
_CARGO_KIND = f"{_OF}|types?|tipos?|kinds?|name|description|descricao|main|principal|art(?:en)?"
_CLOSURE = (
    "closure, closed, maintenance, unavailable, blocked, out of service, outage, manutenção, interdição, "
    "fechamento, indisponível, mantenimiento, cierre, fermeture, Sperrung, Wartung"
)


def _closure_names(ends: str) -> str:
    """Each word for a closure, before and after each word for one of its ends."""
    pairs = product(_CLOSURE.split(","), ends.split(","))
    return ", ".join(f"{closure} {end}, {end} {closure}" for closure, end in pairs)


def _actual(field: str, names: str, events: str) -> Column:
    """The column of a time that has come about, whose header may be any of `events` with a word for that."""
    words = [event.strip() for event in events.split(",")]
    marked = [
        name
        for word in words
        for mark in (_ACTUAL if word[0].isascii() else _ACTUAL_IN_CHINESE)
        for name in (f"{mark} {word}", f"{word} {mark}")
    ]
    phrases = [phrase.format(word) for word in words[:3] for phrase in _ACTUAL_PHRASES]
    return Column(field, Kind.MOMENT, ", ".join([names, *marked, *phrases]), lenient=True)


def _text(field: str, synonyms: str, last_resort: str = "", qualifiers: str = "") -> Column:
    return Column(field, Kind.TEXT, synonyms, last_resort=last_resort, lenient=True, qualifiers=qualifiers)


def _size(field: str, synonyms: str, last_resort: str = "", qualifiers: str = "") -> Column:
    return replace(_text(field, synonyms, last_resort, qualifiers), kind=Kind.NUMBER, measure=SIZE)


def _amount(field: str, synonyms: str, last_resort: str = "", qualifiers: str = "") -> Column:
    return replace(_text(field, synonyms, last_resort, qualifiers), kind=Kind.NUMBER, measure=AMOUNT)


SHIPS = (
    layout.ID,
    Column(
        "arrival",
        Kind.MOMENT,
        f"ETA, {layout.ARRIVAL_NAMES}",
        required=True,
        last_resort=f"ETA/ATA, ATA/ETA, {_ARRIVAL}, ETA pilot, ETA pilot station, ETA barra, "
        "ETA roads, fundeio, expected",
        instead=("actual_arrival", "berthing", "actual_berthing"),
    ),
    replace(layout.HANDLING, required=True, by=("berth", "berco"), instead=("id",)),
    Column("deadline", Kind.MOMENT, layout.DEADLINE_NAMES, last_resort="due", latest=True),
    Column(
        "weight",
        Kind.NUMBER,
        "priority, prioridade",
        last_resort="weight, peso, prioridad, priorité, Priorität",
    ),
    _actual("actual_arrival", "ATA, arrived, chegou", f"arrival, chegada, ETA, {_ARRIVAL}"),
    Column("berthing", Kind.MOMENT, "ETB", last_resort=f"ETB/ATB, ATB/ETB, {_BERTHING}", lenient=True),
    _actual(
        "actual_berthing",
        "ATB, berthed, berthed at, all fast, alongside since, atracado em",
        f"{_BERTHING}, ETB",
    ),
    Column(
        "departure",
        Kind.MOMENT,
        "ETD, ETS",
        last_resort=f"ETD/ATD, ATD/ETD, {_DEPARTURE}, ETC, término, previsão de término, completion, end",
        lenient=True,
    ),
    _actual(
        "actual_departure", "ATD, ATS, sailed, departed, sailed at, desatracado em", f"{_DEPARTURE}, ETD"
    ),
    _text("berth", _BERTH, f"planned berth, berço previsto, berço programado, {_OTHER_BERTH}"),
    _text(
        "status",
        "situação, phase, vessel status, visit phase, situación, statut, 狀態, 状态, 動態, 动态",
        "state, estado, état, fase",
    ),
    _text(
        "call",
        "call id, call no, call number, port call, visit, visit id, vessel visit, programação, "
        "escala, nº escala, "
        "número da escala, DUV, escale, nº escale, VCN, call ref, call reference, "
        "port call id, port call no, "
        "visit no, visit number, visit ref, nº da escala, número de escala",
        "voyage, voyage no, voyage number, voy, voy no, viagem, viaje, Reise, Reisenummer, 航次, in voyage, "
        "voyage in, inbound voyage, I/B voyage, I/B vyg, in voy, voy in, 進口航次, 进口航次",
    ),
    _size("length", _LENGTH, "ship length, vessel length", _SHIP_SIZE),
    _size(
        "draft",
        _DRAFT,
        "max draft, arrival draft, draft in, calado chegada, calado de chegada, calado entrada, cal cheg",
        _SHIP_SIZE,
    ),
    _size("departure_draft", "sailing draft, draft out, calado saída, calado de saída, cal saída"),
    _text("cargo", _CARGO, "carga, cargo type, tipo de carga", _CARGO_KIND),
    _text(
        "tide",
        "tidal, maré, marea, marée, Gezeiten, tide bound, tide restriction, 潮汐",
        qualifiers=f"{_OF}|needs?|needed|require[ds]|requirement|depend(?:e|ent|ente)|restricted|restriction"
        "|constraint|precisa|requer|restricao|abhangig",
    ),
    _amount(
        "rate",
        "prancha, handling rate, loading rate, load rate, discharge rate, productivity, "
        "produtividade, cadência, "
        "rendimiento, ritmo, cadence, Leistung",
        f"daily rate, hourly rate, prancha diária, {_RATE_UNITS}, taxa",
        f"{_OF}|cargo|carga|descarga|embarque|carregamento|operacao|operacional|unloading|average|media",
    ),
    _amount(
        "quantity",
        "qty, quantidade, qtd, qtde, cantidad, quantité, Menge, 數量, 数量",
        "tonnes, tons, toneladas, tonelagem, tonelaje, cargo quantity, cargo weight, "
        "cargo tonnes, previsto, weight, "
        "peso, poids, Gewicht, 重量, net weight, gross weight, peso líquido, peso bruto, moves, total moves, "
        # A tonnage may also be the ship's own.
        "movimentos, volume, cargo, carga, tonnage",
        f"{_OF}|total|cargo|carga",
    ),
    _amount("load", "loads, load moves, embarque, 裝貨, 装货"),
    _amount("discharge", "disch, discharge moves, descarga, desembarque, 卸貨, 卸货"),
    _amount("remaining", "saldo total, balance", "saldo"),
)

VISITS = (layout.SHIP, Column("berth", Kind.TEXT, "berço, cais, quay, berth id", required=True), layout.START)

OPENS = Column("opens", Kind.MOMENT, "open from, abre, abertura, available from")
CLOSES = Column("closes", Kind.MOMENT, "open until, fechamento, available until", latest=True)
CLOSED_FROM = Column(
    "closed_from",
    Kind.MOMENT,
    "closure from, closure start, maintenance from, maintenance start, fechado de, "
    "fechado desde, interditado de, "
    "início da manutenção, início da interdição, cerrado desde, fermé du, gesperrt von",
    last_resort=f"{_closure_names('from, start, begin, de, desde, início, início da, início do, von')}, "
    "from, start, de, início",
    latest=True,
)
CLOSED_UNTIL = Column(
    "closed_until",
    Kind.MOMENT,
    "closed to, closed till, closure to, closure until, closure end, maintenance to, maintenance until, "
    "maintenance end, fechado até, interditado até, fim da manutenção, fim da interdição, "
    "cerrado hasta, fermé au, "
    "gesperrt bis, reopens, reopening, reabre, reabertura",
    last_resort=f"{_closure_names('until, to, end, até, hasta, fim, fim da, fim do, fin, Ende, bis')}, "
    "until, to, end, até, fim",
)
BERTHS = (
    Column(
        "berth", Kind.TEXT, f"{_BERTH}, berths", required=True, last_resort=f"{_OTHER_BERTH}, id, name, nome"
    ),
    _size(
        "length",
        "max LOA, maximum LOA, max length, LOA max, LOA máximo, comprimento máximo, "
        "comprimento máx, eslora máxima",
        f"length, {_LENGTH}, extensão, longitud",
        _BERTH_SIZE,
    ),
    _size(
        "depth",
        "max draft, maximum draft, max draught, calado máximo, calado máx, draft max",
        f"draft, {_DRAFT}, depth, water depth, profundidade, profundidad, profondeur, Tiefe, "
        "Wassertiefe, 水深",
        _BERTH_SIZE,
    ),
    _text(
        "cargo",
        "cargoes, cargos, cargas, carga, mercadorias, commodities, produtos, cargo type, "
        f"cargo types, {_CARGO}, products, mercancías, productos, marchandises, Ladungen, Güter",
        qualifiers=f"{_CARGO_KIND}|{_ALLOWED}",
    ),
    _text("closures", "closure, closed, maintenance, manutenção, interdição, fechado"),
    CLOSED_FROM,
    CLOSED_UNTIL,
    OPENS,
    CLOSES,
)

TIDE_FROM = Column(
    "from",
    Kind.MOMENT,
    "start, begin, opens, open, window from, window start, window opens, tide from, de, "
    "início, abertura, desde, "
    "début, von, Beginn, 開始, 开始, início da janela, janela início, inicio de ventana, tide start",
    required=True,
)
TIDE_TO = Column(
    "to",
    Kind.MOMENT,
    "until, end, closes, close, window to, window end, window closes, tide to, até, fim, "
    "término, fechamento, "
    "hasta, fin, bis, Ende, 結束, 结束, fim da janela, janela fim, fin de ventana, tide end",
    required=True,
    latest=True,
)
