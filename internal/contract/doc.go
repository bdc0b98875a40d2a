// Package contract holds the tests of rules that span the packages: which may
// import which, and that no public type is dangerous before it is set up.
package contract
