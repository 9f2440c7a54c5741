"""Joins the parts of a split adder again. Part by part, the algebra loses the bounds of the whole sum."""

from intlift.proof.terms import ONE, ZERO, Bits, Terms


def rejoined(terms: Terms, roots: Bits) -> Bits:
    """Terms that equal the roots for all values, with one sum for each chain of parts."""
    chains = _chains(terms, roots)
    # A joined chain remains if other logic reads its carries, so the rounds are limited.
    for _ in range(len(chains)):
        roots = terms.substituted(roots, _as_one_sum(terms, chains[-1]))
        # Joining one chain rebuilds the terms after it, so the others are sought again.
        chains = _chains(terms, roots)
        if not chains:
            break
    return roots


def _is_part(terms: Terms, word: int) -> bool:
    """A part is `{0, a, 1} + {0, b, carry}`. Its top bit is the next carry, and its lowest is of no use."""
    if terms.nodes[word][0] != "add":
        return False
    _, left, right = terms.nodes[word]
    return len(left) > 2 and left[0] == ONE and left[-1] == right[-1] == ZERO


def _part_below(terms: Terms, part: int) -> int | None:
    """The part whose carry this one takes."""
    carry = terms.nodes[terms.nodes[part][2][0]]
    if carry[0] != "bit":
        return None
    _, word, index = carry
    return word if _is_part(terms, word) and index == len(terms.nodes[word][1]) - 1 else None


def _chains(terms: Terms, roots: Bits) -> list[list[int]]:
    """Two parts or more, from one whose carry is constant. A chain comes after those that it extends."""
    chains: dict[int | None, list[int]] = {}
    for part in (term for term in terms.cone(roots) if _is_part(terms, term)):
        below = _part_below(terms, part)
        if below in chains:
            chains[part] = [*chains[below], part]
        elif terms.nodes[part][2][0] in (ZERO, ONE):
            chains[part] = [part]
    return [chain for chain in chains.values() if len(chain) > 1]


def _as_one_sum(terms: Terms, chain: list[int]) -> dict[int, int]:
    """For each bit of the parts' sums, the same bit of the whole sum."""
    a: Bits = ()
    b: Bits = ()
    sums: Bits = ()
    for part in chain:
        _, left, right = terms.nodes[part]
        a += left[1:-1]
        b += right[1:-1]
        sums += terms.word("add", left, right)[1:-1]
    has_carry = terms.nodes[chain[0]][2][0] == ONE
    whole = terms.word("sub", a, tuple(map(terms.not_, b))) if has_carry else terms.word("add", a, b)
    return dict(zip(sums, whole, strict=True))
