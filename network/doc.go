// Package network declares populations of noisy neurons, and runs them either
// as a mean-field theory or as a direct simulation.
//
// New turns a Declaration into an immutable Network. An Engine compiles it to
// the system of equations that Options.Method names, integrates that system and
// returns a Result. A run is a pure function of its network and options: the
// number of threads and the back end do not change one bit of it.
//
// Clusters are numbered from 0 in Go, and from 1 in error messages and in
// default names.
package network
