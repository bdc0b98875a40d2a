package experiment

import "slices"

// A Mean is the average of the results of one plan. All of its rows are over the same pictures.
type Mean struct {
	// Rows are those that all of the pictures have. Their Coding has only the DesignBER.
	Rows []*Row
	// Pictures were averaged. Exact ones were not, since some trial of theirs has no finite PSNR.
	Pictures, Exact []*Result
	// Lossless rows are exact on every picture. They are left out in place of all the pictures.
	Lossless []*Row
}

// MeanOf averages trial by trial, so that the intervals tell of the noise and not of how pictures differ.
//
// If exact pictures are the aim, none is left out: a trial's PSNR is that of the pictures that were not exact, or exact if all were.
func MeanOf(results []*Result, aimIsExact bool) (m Mean) {
	lossy := map[int]bool{} // by the row's number
	for _, result := range results {
		for _, row := range result.Rows {
			lossy[row.number] = lossy[row.number] || !row.HasExact() || aimIsExact
		}
	}
	samples := map[int][]*Row{}
	for _, result := range results {
		if !aimIsExact && slices.ContainsFunc(result.Rows, func(row *Row) bool { return lossy[row.number] && row.HasExact() }) {
			m.Exact = append(m.Exact, result)
			continue
		}
		m.Pictures = append(m.Pictures, result)
		for _, row := range result.Rows {
			samples[row.number] = append(samples[row.number], row)
		}
	}
	if len(m.Pictures) == 0 {
		return m
	}
	for _, row := range m.Pictures[0].Rows {
		switch {
		case len(samples[row.number]) < len(m.Pictures): // it is among some picture's Skipped
		case lossy[row.number]:
			m.Rows = append(m.Rows, average(samples[row.number]))
		default:
			m.Lossless = append(m.Lossless, row)
		}
	}
	return m
}

func average(rows []*Row) *Row {
	mean := *rows[0]
	mean.Coding, mean.BPP, mean.UsesPerSample, mean.Cells = Coding{DesignBER: mean.DesignBER}, 0, 0, nil
	for _, cell := range rows[0].Cells {
		mean.Cells = append(mean.Cells, &Cell{Level: cell.Level, Noiseless: cell.Noiseless, Trials: make([]Trial, len(cell.Trials))})
	}
	weight := 1 / float64(len(rows))
	for _, row := range rows {
		mean.BPP += weight * row.BPP
		mean.UsesPerSample += weight * row.UsesPerSample
		for i, cell := range row.Cells {
			mean.Cells[i].exactPictures += cell.Exact()
			for j, trial := range cell.Trials {
				sum := &mean.Cells[i].Trials[j]
				sum.SSIM += weight * trial.SSIM
				sum.MSSSIM += weight * trial.MSSSIM
				sum.Failures += trial.Failures
			}
		}
	}
	for i, cell := range mean.Cells {
		for j := range cell.Trials {
			cell.Trials[j].PSNR = meanPSNR(rows, i, j)
		}
	}
	return &mean
}

func meanPSNR(rows []*Row, cell, trial int) (mean float64) {
	var finite []float64
	for _, row := range rows {
		if psnr := row.Cells[cell].Trials[trial].PSNR; !IsExact(psnr) {
			finite = append(finite, psnr)
		}
	}
	if finite == nil {
		return maxDeepPSNR
	}
	for _, psnr := range finite {
		mean += 1 / float64(len(finite)) * psnr
	}
	return mean
}
