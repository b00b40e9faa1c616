// Package machine tells how much memory the process may use, and allocates vectors in it.
package machine
