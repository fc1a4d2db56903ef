"""The length over which a bar develops its yield force. Lengths in mm, strengths in MPa."""

CONCRETE, STEEL = 1.5, 1.15  # partial factors
POOR_BOND, HOOK = 0.7, 0.7
DEEPEST_GOOD = 250.0  # mm. In a thicker member, the top bars bond poorly


def bond_strength(fck: float, diameter: float, plain: bool, poor: bool) -> float:
    """Of ribbed bars by EN 1992-1-1:2004, equation 8.2. It has no plain bars, so they follow ENV 1992-1-1, 5.2.2.2."""
    fck = min(fck, 60)
    tensile = 0.7 * (0.3 * fck ** (2 / 3) if fck <= 50 else 4.07 + 0.028 * (fck - 50))
    strength = 0.36 * fck**0.5 if plain else 2.25 * tensile * min(1.0, (132 - diameter) / 100)
    return strength / CONCRETE * (POOR_BOND if poor else 1)


def anchorage_length(diameter: float, fy: float, bond: float, hooked: bool) -> float:
    """EN 1992-1-1:2004, equations 8.3, 8.4 and 8.6, with no credit for cover, links or transverse pressure."""
    return max(diameter / 4 * fy / STEEL / bond * (HOOK if hooked else 1), 10 * diameter, 100)
