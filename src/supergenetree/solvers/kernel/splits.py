"""The ways to split a state by a duplication, pruned while they are being put together.

Pieces get their side one at a time, a *level* each. The state's restrictions to the species
nodes below it, its *dolls*, are already solved, and no split can beat them. So each doll's
profile is a floor, a partial split can only raise it, and what it adds in separate clades adds up.
docs/search.md, under "Why the bound holds", gives the argument for each step.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.supergenetree.solvers.kernel.records import (
    EMPTY,
    NONE,
    Cost,
    Doll,
    Piece,
    Slot,
    State,
)
from cython.cimports.supergenetree.solvers.kernel.splits import (
    COMPLETE,
    EXHAUSTED,
    HALVED,
    HALVED_SWAPPED,
    NEEDS_STATE,
    PAUSED,
    WHOLE_LEFT,
    WHOLE_RIGHT,
)
from cython.cimports.supergenetree.solvers.kernel.states import States


@cython.final
@cython.cclass
class Splits:
    """An enumeration in progress. Its profiles all have one width; the last entry is "or more"."""

    def __init__(self, states: States) -> None:
        self.states = states
        self.order = vector[cython.int]()  # the pieces, largest first
        self.choices = vector[cython.int]()  # by level
        self.starts = vector[cython.int]()  # each level's first slot, which is for the whole state
        self.dolls = vector[Doll]()  # doll 0 is empty and doll 1 is the state itself
        self.slots = vector[Slot]()  # slot n is doll n before any piece is placed
        self.duplications = vector[cython.int]()  # States.duplications_below, by doll and side
        self.profiles = vector[Cost]()  # by slot
        self.joint = vector[Cost]()
        self.shared = vector[Cost]()
        self.costs = vector[Cost]()
        self.sides = [EMPTY, EMPTY]

    @cython.cfunc
    def open(self, state: cython.int) -> cython.void:
        """Lay out the splits of `state`. If `bytes_used` can then be had, `allocate` follows."""
        states: States = self.states
        self.state = state
        item: State = states.items[state]
        self.order.resize(item.size)
        level: cython.int
        for level in range(item.size):
            piece: cython.int = states.members[item.start + level]
            states.pieces.can_split(piece)
            genes: cython.int = states.pieces.items[piece].genes
            place: cython.int = level
            while place and states.pieces.items[self.order[place - 1]].genes < genes:
                self.order[place] = self.order[place - 1]
                place -= 1
            self.order[place] = piece
        self.choices.resize(item.size)
        self.lay_out_dolls()
        self.starts.assign(1, self.slots.size())
        for level in range(item.size):
            self.lay_out_level(level)
        for level in range(item.size):
            for place in range(self.starts[level], self.starts[level + 1]):
                self.slots[place].closed = self.dolls[self.slots[place].doll].last_level == level
        states.forest.work += 300 + 30 * self.slots.size() + 10 * self.dolls.size() * self.width

    @cython.cfunc
    def lay_out_dolls(self) -> cython.void:
        states: States = self.states
        self.dolls.clear()
        self.dolls.resize(2)
        self.dolls[1].state = self.state
        self.width = 2
        doll: cython.size_t = 1
        side: cython.int
        while doll < self.dolls.size():
            state: cython.int = self.dolls[doll].state
            self.dolls[doll].latest = doll
            self.width = max(self.width, states.reach(state) + 1)
            for side in range(2):
                if states.items[state].down[side] != EMPTY:
                    self.dolls[doll].child[side] = self.dolls.size()
                    self.dolls.resize(self.dolls.size() + 1)
                    self.dolls.back().state = states.items[state].down[side]
            doll += 1

        self.slots.clear()
        self.slots.resize(self.dolls.size())
        for doll in range(self.dolls.size()):
            self.slots[doll].doll = self.slots[doll].profile = doll
            for side in range(2):
                self.slots[doll].child[side] = self.dolls[doll].child[side]

    @cython.cfunc
    def allocate(self) -> cython.void:
        """Make room for the profiles, and fill in those of the dolls."""
        states: States = self.states
        self.profiles.resize(self.slots.size() * self.width)
        self.joint.resize(self.width)
        self.duplications.assign(2 * self.dolls.size() * self.width, 0)
        doll: cython.size_t
        side: cython.int
        lineages: cython.int
        for doll in range(self.dolls.size()):
            state: cython.int = self.dolls[doll].state
            for lineages in range(1, self.width + 1):
                self.profiles[doll * self.width + lineages - 1] = states.bound(state, lineages)
            for side in range(2):
                for lineages in range(max(1, states.items[state].lineages), self.width + 1):
                    needed: cython.int = states.duplications_below(state, side, lineages)
                    if not needed:
                        break
                    self.duplications[(2 * doll + side) * self.width + lineages - 1] = needed

    @cython.cfunc
    def lay_out_level(self, level: cython.int) -> cython.void:
        """Add a slot, parents first, for each doll in which the level's piece has genes."""
        pieces: cython.pointer[Piece] = self.states.pieces.items.data()
        slot: Slot = self.slots[0]
        slot.doll, slot.parent, slot.whole = 1, NONE, self.order[level]
        side: cython.int
        for side in range(2):
            slot.half[side] = max(pieces[slot.whole].half[side], EMPTY)
        here: cython.size_t = self.slots.size()
        self.slots.push_back(slot)
        while here < self.slots.size():
            above: Slot = self.slots[here]
            doll: cython.pointer[Doll] = cython.address(self.dolls[above.doll])
            self.slots[here].previous = doll.latest
            doll.latest, doll.last_level = here, level
            for side in range(2):
                slot.whole = pieces[above.whole].down[side]
                if slot.whole == EMPTY:
                    self.slots[here].child[side] = self.dolls[doll.child[side]].latest
                    continue
                slot.doll, slot.parent = doll.child[side], here
                slot.half[0] = pieces[above.half[0]].down[side]
                slot.half[1] = pieces[above.half[1]].down[side]
                self.slots[here].child[side] = self.slots.size()
                self.slots.push_back(slot)
            here += 1
        self.starts.push_back(self.slots.size())

    @cython.cfunc
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        self.level, self.cursor, self.wanted = 0, NONE, EMPTY
        self.choices[0] = NONE
        self.refuted = self.states.impossible

    @cython.cfunc
    def advance(self, limit: Cost) -> cython.int:
        """Go on to the next split whose bound is within `limit`, and leave it in `sides`.

        On NEEDS_STATE the caller solves `wanted` and calls again. `refuted` keeps the least
        bound of all that was pruned.
        """
        pause_at: cython.longlong = self.states.forest.work + 1_000_000
        while self.states.forest.work < pause_at:
            if self.cursor == NONE:
                if not self.next_choice():
                    return EXHAUSTED
                self.place()
                if not self.within(limit):
                    continue
                self.find_sides()
                if not self.within(limit):
                    continue
                self.cursor = self.starts[self.level + 1] - 1
            alive: cython.bint = self.sharpen(limit)
            if self.wanted != EMPTY:
                return NEEDS_STATE
            self.cursor = NONE
            if alive and self.level + 1 == cython.cast(cython.int, self.order.size()):
                self.sides = self.slots[self.starts[self.level]].state
                return COMPLETE
            if alive:
                self.level += 1
                self.choices[self.level] = NONE
        return PAUSED

    @cython.cfunc
    @cython.exceptval(check=False)
    def next_choice(self) -> cython.bint:
        """Step to the next choice, backtracking if need be, and skipping symmetric ones."""
        while self.level >= 0:
            level: cython.int = self.level
            piece: cython.pointer[Piece] = cython.address(
                self.states.pieces.items[self.order[level]]
            )
            choice: cython.int = self.choices[level] + 1
            if level and self.order[level] == self.order[level - 1]:
                choice = max(choice, self.choices[level - 1])
            if choice == WHOLE_LEFT and level + 1 == cython.cast(cython.int, self.order.size()):
                if self.slots[self.slots[self.starts[level]].previous].lineages[1] == 0:
                    choice = HALVED  # or the right side would stay empty
            if choice == HALVED and piece.half[0] == NONE:
                choice = WHOLE_RIGHT
            if choice == HALVED_SWAPPED and piece.half[0] == piece.half[1]:
                choice = WHOLE_RIGHT
            if choice <= (WHOLE_RIGHT if level else HALVED):
                self.choices[level] = choice
                return True
            self.level -= 1
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def place(self) -> cython.void:
        """Apply the level's choice, and bound it by the lineages that the two sides now need."""
        pieces: cython.pointer[Piece] = self.states.pieces.items.data()
        slots: cython.pointer[Slot] = self.slots.data()
        choice: cython.int = self.choices[self.level]
        here: cython.int
        side: cython.int
        for here in range(self.starts[self.level + 1] - 1, self.starts[self.level] - 1, -1):
            slot: cython.pointer[Slot] = slots + here
            before: cython.pointer[Slot] = slots + slot.previous
            changed: cython.bint = False
            for side in range(2):
                if choice == HALVED or choice == HALVED_SWAPPED:
                    slot.placed[side] = slot.half[side ^ (choice == HALVED_SWAPPED)]
                else:
                    slot.placed[side] = slot.whole if side == (choice == WHOLE_RIGHT) else EMPTY
                slot.lineages[side] = max(before.lineages[side], pieces[slot.placed[side]].lineages)
                changed |= slots[slot.child[side]].profile != slots[before.child[side]].profile
            slot.profile = before.profile
            if changed or slot.lineages[0] + slot.lineages[1] > max(
                before.lineages[0] + before.lineages[1],
                self.states.items[self.dolls[slot.doll].state].lineages,
            ):
                self.update(here, False)
        self.states.forest.work += 20 + 8 * (self.starts[self.level + 1] - self.starts[self.level])

    @cython.cfunc
    def find_sides(self) -> cython.void:
        """Where all pieces now have a side, bound the split by the two sides' own profiles."""
        here: cython.int
        side: cython.int
        for here in range(self.starts[self.level], self.starts[self.level + 1]):
            slot: cython.pointer[Slot] = cython.address(self.slots[here])
            for side in range(2 if slot.closed else 0):
                if slot.parent != NONE and self.slots[slot.parent].closed:
                    above: cython.pointer[Slot] = cython.address(self.slots[slot.parent])
                    slot.state[side] = self.states.items[above.state[side]].down[
                        above.child[1] == here
                    ]
                    continue
                self.states.asked.clear()
                earlier: cython.int = here
                while earlier >= self.starts[0]:
                    if self.slots[earlier].placed[side] != EMPTY:
                        self.states.asked.push_back(self.slots[earlier].placed[side])
                    earlier = self.slots[earlier].previous
                slot.state[side] = self.states.find()
        for here in range(self.starts[self.level + 1] - 1, self.starts[self.level] - 1, -1):
            self.update(here, True)

    @cython.cfunc
    @cython.exceptval(check=False)
    def sharpen(self, limit: Cost) -> cython.bint:
        """Have the two sides' dolls solved, from the leaves up, while the split may still fit."""
        side: cython.int
        if self.wanted != EMPTY:
            self.wanted = EMPTY
            here: cython.int = self.cursor
            while here != NONE:
                self.update(here, here == self.cursor)
                here = self.slots[here].parent
            if not self.within(limit):
                return False
        while self.cursor > self.starts[self.level]:
            slot: cython.pointer[Slot] = cython.address(self.slots[self.cursor])
            for side in range(2 if slot.closed else 0):
                if (
                    self.states.items[slot.state[side]].lower
                    < self.states.items[slot.state[side]].upper
                ):
                    self.wanted = slot.state[side]
                    return True
            self.cursor -= 1
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def update(self, slot: cython.int, with_sides: cython.bint) -> cython.void:
        """Raise a slot's profile to what its two children, and perhaps its two sides, imply."""
        width: cython.int = self.width
        item: cython.pointer[Slot] = cython.address(self.slots[slot])
        if not item.child[0] and not item.child[1]:
            return  # within one species, every split costs the same
        joint: cython.pointer[Cost] = self.joint.data()
        least: cython.int = max(
            item.lineages[0] + item.lineages[1],
            self.states.items[self.dolls[item.doll].state].lineages,
        )
        least = min(least, width) - 1
        place: cython.int
        side: cython.int
        for place in range(width):
            joint[place] = self.states.impossible if place < least else 0
        for side in range(2):
            below: cython.pointer[Cost] = self.profiles.data()
            below += self.slots[item.child[side]].profile * cython.cast(cython.size_t, width)
            extra: cython.p_int = self.duplications.data() + (2 * item.doll + side) * width
            for place in range(least, width):
                joint[place] += self.states.forest.duplication * extra[place]
                joint[place] += below[min(place + extra[place], width - 1)]
        self.states.allow_events(joint, width)
        if with_sides and item.closed and item.state[0] != EMPTY and item.state[1] != EMPTY:
            self.add_sides(slot)
        held: cython.pointer[Cost] = self.profiles.data()
        own: cython.pointer[Cost] = held + slot * cython.cast(cython.size_t, width)
        held += item.profile * cython.cast(cython.size_t, width)
        for place in range(width):
            if joint[place] > held[place]:
                item.profile = slot
            own[place] = max(joint[place], held[place])
        self.states.forest.work += 10 + 6 * width

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_sides(self, slot: cython.int) -> cython.void:
        """Raise `joint` to the cheapest way of sharing each lineage count between the sides."""
        states: States = self.states
        width: cython.int = self.width
        first: cython.int = self.slots[slot].state[0]
        second: cython.int = self.slots[slot].state[1]
        first_reach: cython.int = states.reach(first)
        second_reach: cython.int = states.reach(second)
        self.shared.assign(max(width, first_reach + second_reach) + 1, states.impossible)
        shared: cython.pointer[Cost] = self.shared.data()
        self.costs.resize(second_reach + 1)
        count: cython.int
        other: cython.int
        for other in range(1, second_reach + 1):
            self.costs[other] = states.bound(second, other)
        for count in range(1, first_reach + 1):
            cost: Cost = states.bound(first, count)
            for other in range(1, second_reach + 1):
                shared[count + other] = min(shared[count + other], cost + self.costs[other])
        for count in range(3, cython.cast(cython.int, self.shared.size())):
            shared[count] = min(shared[count], shared[count - 1] + states.forest.loss)
            if count > width:
                shared[width] = min(shared[width], shared[count])
        shared[1] = shared[2] + states.forest.duplication
        for count in range(1, width + 1):
            self.joint[count - 1] = max(self.joint[count - 1], shared[count])
        states.forest.work += 30 + 4 * width + first_reach * second_reach

    @cython.cfunc
    @cython.exceptval(check=False)
    def within(self, limit: Cost) -> cython.bint:
        top: cython.size_t = self.slots[self.starts[self.level]].profile
        bound: Cost = self.states.forest.duplication + self.profiles[top * self.width + 1]
        if bound > limit:
            self.refuted = min(self.refuted, bound)
        return bound <= limit

    @cython.cfunc
    def record(self) -> cython.void:
        """Keep the current split as the state's best: each piece, with its choice in two bits."""
        self.states.items[self.state].split = self.states.choices.size()
        level: cython.size_t
        for level in range(self.order.size()):
            self.states.choices.push_back(self.order[level] << 2 | self.choices[level])

    @cython.cfunc
    @cython.exceptval(check=False)
    def bytes_used(self) -> cython.longlong:
        profiles: cython.size_t = (self.slots.size() + self.dolls.size()) * self.width
        return self.slots.size() * cython.sizeof(Slot) + profiles * cython.sizeof(Cost)
