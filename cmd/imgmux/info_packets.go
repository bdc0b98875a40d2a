package main

import (
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/station"
)

// printPackets is info for a file of packets.
func printPackets(c *console, path string, found []station.Finding, asJSON bool) error {
	for i := range found {
		found[i].AddFiling(path)
	}
	if asJSON {
		return c.printJSON(struct {
			Pictures []station.Finding `json:"pictures"`
		}{found})
	}
	for i, f := range found {
		if i > 0 {
			c.printf("\n")
		}
		c.printf("%s\n\n", oneLine(inputName(path)+": "+describeTransmission(f.Transmission)))
		printIdentity(c, f.Transmission)
		printFact(c, "found as", "%s", f.Form)
		printFact(c, "packet size", "%d bytes", f.PacketSize)
		if f.InnerCode {
			printFact(c, "inner code", "yes; it corrected %d bits", f.CorrectedBits)
		} else {
			printFact(c, "inner code", "none")
		}
		printFact(c, "packet numbers", "%s", listRanges(f.Numbers))
		if len(f.Steps) > 0 {
			printFact(c, "improves at", "%s packets", strings.ReplaceAll(strings.Trim(fmt.Sprint(f.Steps), "[]"), " ", ", "))
		}
	}
	return nil
}

// listRanges gives rising numbers as "0-4, 7, 9-12", and cuts a long list short.
func listRanges(numbers []int) string {
	const mostRanges = 20
	var ranges []string
	for len(numbers) > 0 {
		if len(ranges) == mostRanges {
			return fmt.Sprintf("%s, and %d more up to %d", strings.Join(ranges, ", "), len(numbers), numbers[len(numbers)-1])
		}
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		if n == 1 {
			ranges = append(ranges, fmt.Sprint(numbers[0]))
		} else {
			ranges = append(ranges, fmt.Sprintf("%d-%d", numbers[0], numbers[n-1]))
		}
		numbers = numbers[n:]
	}
	return strings.Join(ranges, ", ")
}
