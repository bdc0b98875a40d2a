package catalog

// AxisOf returns the words on a plot's axis for the flag of an option or of a channel's shape.
func AxisOf(flag string) string {
	for _, o := range Options() {
		if o.Flag == flag {
			return o.Label
		}
	}
	for _, c := range Channels {
		for _, p := range c.Shape {
			if p.Flag == flag {
				return p.Label
			}
		}
	}
	return flag
}
