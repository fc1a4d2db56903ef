"""Every tolerance and budget of the searches for mechanisms, traffic and safe states, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchSettings:
    # Differences of beta.
    agreement: float = 0.1  # between beta and beta_safe, which ends the refinement
    aim: float = 0.045  # the same within the sample that is being solved on, which flatters the gap
    highest: float = 8.0  # no distribution is known further out, so a gap beyond it is no finding
    furthest: float = 20.0  # and no more than about this is proved
    remote: float = 12.0  # beyond it FORM will do, and what was survived no longer matters
    rival: float = 1.5  # a mode counts if it lies within about this of the nearest
    design_point: float = 2e-3  # a solve that brings a design point nearer by less has confirmed it
    field_design_point: float = 6e-3  # the same in a random field, whose modes form a continuum
    target: float = 5e-3  # within which a load, a weight or a parameter meets its target
    slack: float = 0.015  # by which a solve may fall short of proving its own mechanism

    # Correlations.
    same_mode: float = 0.99  # a mode this close to another cannot have a beta more than 1 % lower

    # Solves.
    max_solves: int = 100  # for one beta_safe. Ordinary decks close their gap in under half of them
    traffic_solves: int = 400  # the same under traffic, where one state takes a solve at each rival position
    remote_solves: int = 8  # the same once the highest beta that can be meant is proved
    field_solves: int = 12  # the same with a random field, whose gap would take hundreds
    field_rivals: int = 22  # at the design points of a field's rival modes, which only sampling can weigh
    field_rounds: int = 10  # of six solves each at likely failures of a field
    field_visits: int = 2  # positions of the traffic that are solved in one state of a field
    one_mode: int = 40  # after which a design point that still moves is refused
    one_descent: int = 60  # the same for one position of the traffic
    survivors: int = 3  # at states that survive the tests and fail in service

    # Samples.
    scouts: int = 800  # widely scattered states, which look for unproved regions in every direction
    chains: int = 160  # of those, the most that drift to where their region is likeliest
    gap_sample: int = 3000  # importance samples that weigh the gap, to about 0.01 in beta
    beyond: float = 1.4  # a solve for the proof lies this much further out than the state that it is to prove

    # Shares of a load factor.
    reserve: float = 0.25  # beyond a state that is to be proved, more than this is not worth searching the traffic for
    same: float = 1e-4  # the solver's own uncertainty
    close: float = 5e-3  # the most by which a position of the traffic is left unproved
    gain: float = 1.5e-3  # a move of the traffic that promises less is not made
    creep: float = 0.01  # where placing the traffic anew gains less, sliding it is quicker
    unslid: float = 0.12  # what sliding the vehicles might take off a first position
    turned: float = 0.04  # what sliding might take off vehicles that are turned round at their worst place
    rough: float = 0.8  # of the least factor, which first positions usually prove as they are
    changed: float = 0.1  # a loss of capacity in one place, after which the vehicles are slid again
    shifted: float = 0.06  # the same of the loads' work. A position that is left loses about half of its square
    twin: float = 0.015  # between mirror images, which differ only by their meshes
    short_of_tipping: float = 1e-3  # on the point of tipping, no solve can be verified

    # Lengths, m.
    near: float = 0.5  # within which positions of the traffic are one


SETTINGS = SearchSettings()
