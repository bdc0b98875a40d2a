// Package rivals times the project's codes beside other libraries. It is a module
// of its own, so that users of imgmux do not depend on those.
package rivals
