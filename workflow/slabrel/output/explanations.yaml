# What each condition and warning means, for the report and for docs/messages.md.
# A message belongs to the entry that lists its kind (findings.py), or else to the first whose `words` it holds.
- title: Beta is not proved
  kinds: [unproved, unverified, wide_bracket, unused_solves]
  page: methods.md#beta-from-both-sides
  text: >-
    Beta comes from the mechanisms that were found, and a mechanism that was missed would make it too high. The proved
    value, beta_safe, has no such doubt, but it is more than 0.1 lower, or some solves could not be verified. If
    beta_safe meets the target, nothing more is needed. Otherwise raise analysis.max_solves, or rely on beta_safe.
- title: One year or fifty
  kinds: [other_period]
  page: concepts.md#beta-and-its-target
  text: >-
    The slab misses the target for one year, and meets that for a longer period. This happens where the doubt lies in
    the resistance, which is the same each year. EN 1990 states both targets, so agree the period with the owner. Any
    other named target is defined for one year, and that one applies.
- title: Too little permanent load
  kinds: [no_permanent_load, light_permanent_load]
  page: study-file.md#loads
  text: >-
    The study has no permanent load, or less than 18 kN for each m3 of the slab. The slab's weight is never added by
    itself, so the results are too high. Add a self_weight under loads.permanent.
- title: An uncertainty is missing
  kinds: [certain_loads, certain_model]
  words: is all that scatters|preset '.*' does not fit|is a factor on Load Model 1
  page: presets.md
  text: >-
    Beta counts only the scatter that the study describes. Here a variable load or a model of resistance is taken as
    exactly known, or its preset belongs to another case, so beta may be far too high. Give the load a distribution,
    and each check an uncertainty that fits it. For a weight on a sign, it means that no vehicle is taken to be
    overloaded; allow for that by analysis.weight.overload.
- title: Hardening of corroded bars
  kinds: [corroded_hardening]
  page: presets.md#model-uncertainties
  text: >-
    Sound bars harden after they yield, and the usual model uncertainty of bending counts 20 % for that. A pitted bar may
    break first. Without the hardening, beta of collapse is markedly lower.
- title: Shear or punching may govern
  kinds: [unscreened, shear_may_govern, shear_may_limit, shear_by_beta, punching_by_beta, punching_may_govern,
          punching_may_limit, not_screened, unlisted_governs, not_checked_at_means]
  page: checks.md#screening
  text: >-
    Collapse means bending alone. The study does not list this other way of failing, and an estimate shows that it may
    come first, or no estimate could be made. Add it under checks, with the areas of the bars and the concrete's
    strength, or check it by hand.
- title: The model of shear
  kinds: [better_shear, out_of_range, too_deep, wide_cut]
  words: Shear governs on a cut|Links do not count|so they do not count|of them count|checked by the formula|The relief near_supports
  page: checks.md#shear
  text: >-
    The formulas of shear are fitted to tests, and hold only for the concretes, depths, widths and links that were
    tested. The shear force also depends on how the plate is modelled. The message says which limit is passed, or which
    keys give a better-founded result.
- title: Dynamic effects
  kinds: [not_dynamic, perhaps_not_dynamic, dynamic_below_one]
  page: rating.md#vehicles
  text: >-
    A moving vehicle presses harder than its weight. These loads are static, and no factor allows for that, so the
    results hold only at a crawl. Give the traffic a dynamic_factor, such as 1.3 for an increase of 30 %.
- title: The traffic may stand elsewhere
  kinds: [held_to_line, upward_traffic]
  words: is beside the deck|Lanes never overlap|may stand on one another|mirrors the traffic|nearer to the kerb
  page: rating.md#where-traffic-stands
  text: >-
    The search finds the worst place only among those that the study allows. Here the lanes leave out a place that a
    real vehicle can reach, or a part of its weight, or a traffic load that acts upward. Compare the plan of the governing traffic with the real road.
- title: What a permitted weight holds for
  kinds: [alone, other_lane, lightened, meets_the_heaviest, unfilled_lanes, record_as_overload]
  words: weight by (the target|beta)|crossings|even without the vehicle|without any vehicle
  page: weights.md
  text: >-
    A weight holds only in the situation that was analysed. A sign must hold with such vehicles in every lane, a permit
    with the other traffic beside it, and an escorted permit on an empty bridge. Ask the question that fits how the
    limit will be enforced, and read the table of the situation.
- title: The posting is too low
  kinds: [closed]
  page: codes.md#the-rating-table
  text: The code allows no posting as low as this. The bridge must be closed to these vehicles, or be strengthened.
- title: A support is asked to pull
  kinds: [holding_down, holding_down_unchecked, plate_held_down, static_equilibrium]
  page: methods.md#supports-that-cannot-pull
  text: >-
    A simple support in the model can hold the slab down, but most real bearings cannot. Here that matters, or the deck
    is near to tipping. Confirm that the support is tied down, or give it as a bearing.
- title: Missing top steel
  kinds: [bare_top, open_crack, tension_in_mechanism, tension_at_means]
  words: Without top steel|is spread over
  page: methods.md#slabs-without-top-steel
  text: >-
    The top of the slab is in tension where it has too little steel. It cracks there, and the concrete's own tensile
    strength is lost without warning. Rely on the figure without that strength, and inspect the place that is named.
- title: Ductility
  kinds: [ductility]
  words: Weak concrete governs
  page: methods.md#section
  text: >-
    Plastic analysis needs a hinge to keep its moment while it turns. With much steel or weak concrete, the concrete may
    crush first, and the result is then too high. The concrete is taken at its design point, which may be far weaker than
    its mean. If you have no cores, take some. A few cores without a prior leave a long tail of weak values, so add a
    prior, or more cores. Otherwise check the rotation capacity.
- title: Bars that end
  kinds: [sudden_end]
  words: anchorage|bars that are assumed|of their force|run on into the support
  page: sections.md#bars-that-end
  text: >-
    A bar carries nothing at its end, and gains its force over the anchorage length. A zone changes the steel at once,
    so it overstates the slab there. Give such bars as a layer with an extent, and say whether they are plain or ribbed.
- title: The bounds are far apart
  kinds: [wide_bounds]
  words: The gap of|could not be compared with an upper
  page: concepts.md#the-two-bounds
  text: >-
    The true collapse load lies between the lower and the upper bound. The lower one is used, so the result is safe,
    but it may be needlessly low. Set analysis.gap to 0.01 to refine the mesh.
- title: What a survived load proves
  kinds: [survived_everywhere, survived_with_factors]
  words: survived load|survives this test|The test needed|a test takes
  page: evidence.md#survived-loads
  text: >-
    A load that the slab has carried rules out the weakest states, but only for the places and the modes that it
    tested. Describe the real test, with its vehicle and its positions, or the credit for it may be too great.
- title: The record of traffic
  kinds: [short_record, unmeasured_lanes]
  words: "record|: dropped |The fit gives|gross weight|whole axle|the speeds, with|the one ahead"
  page: measured-traffic.md
  text: >-
    The few heaviest lorries decide the result. A record of under 26 weeks, a lane that was not measured, a row that was
    dropped or a load in the wrong unit can all hide them. Correct the rows that are named, or measure for longer.
- title: Beta rests on a far tail
  kinds: [absurd_design_point, remote]
  page: concepts.md#beta-and-its-target
  text: >-
    The likeliest way to fail needs values that no data support, such as concrete of under 5 MPa, or a variable with a
    small scatter at under a quarter or over five times its median. The slab is then very
    safe against what the study describes, but the figure itself means little. Read any beta over 8 as "above 8".
- title: The reference period
  words: greatest load of \S+ years|integrated over the|another period
  page: methods.md#reference-period
  text: >-
    The structure weakens during the reference period. The message says whether each year's load was set against that
    year's resistance, or the greatest load against the weakest state. The second way errs on the safe side.
- title: The yield-line check
  words: zero.order|Taylor check|simple model|yield-line pattern|first order is
  page: concepts.md#the-effectivity-factor
  text: >-
    A simple yield-line pattern checks the finite elements, and here it follows them poorly. The verdict comes from the
    finite elements alone, so it stands, but it has lost this independent check.
- title: Random fields
  words: random field|The field \w+
  page: methods.md#random-fields
  text: >-
    A value that varies over the deck is described by a limited number of terms, on a mesh. Too few terms, or too coarse
    a mesh, hide weak spots and overstate beta. Rely on the sampled beta, and refine what the message names.
- title: Several mechanisms compete
  words: failure modes compete
  page: concepts.md#why-there-is-a-beta_safe
  text: >-
    The slab can fail in more than one way with about the same probability. The columns FORM and SORM see only one of
    them, and are too high. The reported beta counts them all, so nothing needs to be done.
- title: The methods of reliability disagree
  words: FORM|SORM|[Ss]ampling|design points?|limit state is undefined
  page: methods.md#reliability-of-a-formula
  text: >-
    FORM and SORM approximate failure near one design point, and sampling has an error of its own. Where they differ,
    the sampled beta is reported. If the target lies inside its interval, raise the number of samples or solves.
- title: A result is missing
  words: There is no |No result|is incomplete, since|could not be
  page: running.md#the-terminal
  text: >-
    A search did not settle, a solve could not be verified, or the question has no answer for this slab. No number is
    given in its place. The message names the cause, and the study's logs have the details.
- title: Tests and surveys
  words: The tests of|flats of|Chloride profile|few readings|in the future|nothing uses|if it is a summary|has no unit\. So
  page: evidence.md
  text: >-
    The measurements do not fit what the study says of them, or they enter no result. Check the table's unit, its rows,
    and the name of the variable that it updates.
- title: How the geometry was understood
  words: Layer .*, at|\.dxf|user coordinate|act as a clamp|lies off the deck|was moved|[Mm]erged|extended|Zone \w+ has no
  page: drawings.md
  text: >-
    Something in the plan could be read in two ways, or was moved a little so that it can be meshed. A wrong unit, or a
    mark that is read as a wall, changes the result greatly. Run slabrel check, and compare its pictures with the drawing.
- title: How the input was understood
  words: ""
  page: notation.md
  text: >-
    An input is valid, but it may not say what was meant, or it has no effect. The message names its place. Compare it
    with the report's tables of inputs, and correct the study if they differ from the bridge.
