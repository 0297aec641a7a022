# The C records of the kernel. Arrays of two are indexed by side: 0 is left, 1 is right.

ctypedef long long Cost

cdef enum:
    NONE = -1
    UNKNOWN = -2
    EMPTY = 0  # the piece, and the state, with no genes

cdef enum:  # what a gene node must be in a supertree
    FREE = 0
    SPECIATION = 1
    DUPLICATION = 2

cdef struct GeneNode:
    int child[2]
    int species
    int label
    int genes
    int group  # of a leaf: the input tree that it belongs to
    unsigned long long groups  # the groups below, as bits modulo 64
    Cost cost  # of the whole subtree

cdef struct Piece:
    int species
    int event  # FREE for a leaf, a lone lineage or a speciation that may be broken
    int part[2]  # what it is made of: on this branch for a duplication, else on the child branches
    int down[2]  # its restrictions to the two child species
    int half[2]  # what a duplication on this branch would split it into
    int genes
    int lineages  # at the bottom of this branch
    int loose[2]  # duplications on a child branch, in a lineage that has lost the other side
    int tied[2]  # ... below a speciation that may be broken
    int pinned[2]  # ... below a speciation that must stay
    Cost cost

cdef struct State:
    int species
    int size
    long long start  # of its pieces in States.members
    int down[2]
    int lineages  # the most that one piece needs at the bottom of the branch
    int width
    long long profile  # its place in States.profiles
    long long split  # the best split's place in States.choices; NONE for a speciation
    unsigned long long digest
    Cost lower
    Cost upper

cdef struct Doll:  # a state's restriction to one species node
    int state
    int child[2]
    int last_level  # after which all its pieces have a side
    int latest  # its most recent slot, while slots are laid out

cdef struct Slot:  # a doll as it stands once the pieces up to one level have a side
    int doll
    int child[2]
    int parent
    int previous
    int whole  # the level's piece here, and its two halves
    int half[2]
    int placed[2]  # what the current choice put on either side
    int lineages[2]
    int state[2]  # the two sides, if every piece here has been placed
    bint closed
    int profile  # whose profile holds: its own, or an earlier one that it did not improve

ctypedef long long Key  # one node, or none, of each input tree, as the digits of a number

cdef struct Cell:
    Key key
    Cost value

cdef struct Sides:
    Key left
    Key right

cdef struct Frame:  # a state of the table that waits for the sides of its splits
    Key key
    size_t first  # of its splits in Table.splits: the speciation, or else a blank
    size_t next
    int depth
    Cost best
