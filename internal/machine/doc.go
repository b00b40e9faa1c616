// Package machine tells how much memory the process may use.
package machine
