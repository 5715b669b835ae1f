"""How a run ends. Nothing here is public; docs/solvers.md says what it promises.

`watch` follows the iterates, and says when a review is due. In a review, `measure` looks around x,
`decide` looks its findings up in a table, and `recover` starts the method again if need be.
"""
