"""The compiled simulation of a sequence of rules. Rules and ports count from 0 here."""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.arrays import Ship, Stowage, empty_plan, ship_of, state_instability
from solvers.stowage.methods.common.rules import RuleTables, tabulate_rules
from solvers.stowage.model import Voyage, Weights


class Simulation(NamedTuple):
    """It remembers the ship at every port, so that a change at one port is simulated from there on."""

    ship: Ship
    tables: RuleTables
    stowage: Stowage
    rules: np.ndarray
    """[port]: the rule behind `stowage`, or −1 where that port is out of date."""
    shifts: np.ndarray
    """[port]"""
    instability: np.ndarray
    """[port]: after its discharge plus after its loading."""
    to_load: np.ndarray
    """Working space: the containers to load, by destination."""


def new_simulation(voyage: Voyage) -> Simulation:
    """The last port needs no rule: its rows of `stowage` are an empty ship from the start."""
    ship = ship_of(voyage)
    ports = voyage.ports
    figures = (np.zeros(ports, np.int64), np.zeros(ports), np.zeros(ports, np.int64))
    return Simulation(ship, tabulate_rules(ship), empty_plan(ship), np.full(ports, -1), *figures)


def cost_of(simulation: Simulation, weights: Weights) -> float:
    """The objective of the sequence that was simulated last."""
    return weights.shifts * simulation.shifts.sum() + weights.instability * simulation.instability.sum()


def copy_from(port: int, source: Simulation, target: Simulation) -> None:
    """Make `target` remember what `source` does, from a port on."""
    for given, taken in zip(_by_port(source), _by_port(target), strict=True):
        taken[port:] = given[port:]


def _by_port(simulation: Simulation) -> tuple[np.ndarray, ...]:
    return *simulation.stowage, simulation.rules, simulation.shifts, simulation.instability


@kernel(allocates=False)
def simulate(simulation: Simulation, sequence: np.ndarray) -> int:
    """Follow a rule for each port but the last. Returns the first port that had to be simulated anew."""
    last = len(simulation.rules) - 1
    first = 0
    while first < last and simulation.rules[first] == sequence[first]:
        first += 1
    for port in range(first, last):
        call_at(simulation, port, sequence[port])
    return first


@kernel(allocates=False)
def call_at(simulation: Simulation, port: int, rule: int) -> None:
    """Discharge and load at one port, from the state in which the ship left the port before."""
    ship, tables, stowage, to_load = (
        simulation.ship,
        simulation.tables,
        simulation.stowage,
        simulation.to_load,
    )
    cells, heights, kept = stowage.cells[port], stowage.heights[port], stowage.kept[port]
    simulation.rules[port], simulation.rules[port + 1] = rule, -1
    simulation.shifts[port], simulation.instability[port] = 0, 0.0
    for destination in range(len(to_load)):
        to_load[destination] = ship.aboard[port, destination]
    if port > 0:
        ceilings = tables.ceilings[tables.discharging[rule, port]]
        _discharge(stowage.cells[port - 1], stowage.heights[port - 1], port, ceilings, cells, kept, to_load)
        simulation.shifts[port] = to_load.sum() - ship.transport[port].sum()
        simulation.instability[port] = state_instability(ship, kept)
    for stack in range(len(heights)):
        heights[stack] = kept[stack]
    _load(cells, heights, tables.orders[tables.loading[rule, port]], to_load)
    simulation.instability[port] += state_instability(ship, heights)


@kernel(allocates=False)
def _discharge(
    arrival: np.ndarray,
    heights: np.ndarray,
    port: int,
    ceilings: np.ndarray,
    cells: np.ndarray,
    kept: np.ndarray,
    to_load: np.ndarray,
) -> None:
    """Copy what stays to `cells` and `kept`, and strike it from the containers to load."""
    for stack in range(len(heights)):
        staying = 0
        for tier in range(min(heights[stack], ceilings[stack])):
            destination = arrival[stack, tier]
            if destination == port:
                break
            cells[stack, tier] = destination
            to_load[destination] -= 1
            staying += 1
        kept[stack] = staying


@kernel(allocates=False)
def _load(cells: np.ndarray, heights: np.ndarray, order: np.ndarray, to_load: np.ndarray) -> None:
    """Fill the free slots in their order, farthest destination first."""
    turn = np.uint64(0)
    for destination in range(len(to_load) - 1, 0, -1):
        waiting = to_load[destination]
        while waiting > 0:
            stack, tier = order[turn, 0], order[turn, 1]
            turn += np.uint64(1)
            if heights[stack] == tier:
                cells[stack, tier] = destination
                heights[stack] = tier + 1
                waiting -= 1
