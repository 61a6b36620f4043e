"""The models beyond one excitation, each solved for one cloud at a time.

`rubidium`, `cesium` and `spin` list the states and the `transitions` between them. `sweep` builds
a `hamiltonian` for each point and evolves it, by `diagonalization` or by `propagation`.
`counts`, `budget` and `checking` say beforehand how large a problem is and what it will take.
"""
