package catalog

// AxisOf returns the label for the flag of an option or of a channel's shape, on the channels of a level.
func AxisOf(level *Parameter, flag string) string {
	if level == Loss && flag == Burst.Flag {
		return "Burst packets"
	}
	for _, o := range Options() {
		if o.Flag == flag {
			return o.Label
		}
	}
	for _, p := range Shapes(level) {
		if p.Flag == flag {
			return p.Label
		}
	}
	return flag
}
