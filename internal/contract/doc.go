// Package contract holds the tests of rules that span the packages: which may
// import which, that no public type is dangerous before it is set up, and that
// the manual's links and programs work.
package contract
