package browsertest

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// expectNone fails with the visible elements that match a selector and of whose box a fault is true.
func (p tab) expectNone(selector, fault string) {
	p.t.Helper()
	found := Eval[[]string](p.Page, fmt.Sprintf(`{
		const visible = [...document.querySelectorAll(%q)].filter((element) => element.checkVisibility());
		visible.length === 0 ? ["nothing is visible"] : visible.filter((element) => {
			const box = element.getBoundingClientRect();
			return %s;
		}).map((element) => element.outerHTML.slice(0, 90));
	}`, selector, fault))
	if len(found) > 0 {
		p.t.Errorf("at %s, %s: %q", Eval[string](p.Page, "location.search"), fault, found)
	}
}

const (
	belowTheSlider = `box.top < 0 || box.bottom > document.querySelector(".level").getBoundingClientRect().top + 1`
	belowTheFold   = `box.bottom > innerHeight`
	// A checkbox is tapped by its label.
	tapTargets = `button, select, summary, a[href], input:not([type=checkbox]), label:has([type=checkbox])`
)

// These steps need the built-in photograph at its full size.
func TestViewerAsItStarts(t *testing.T) {
	openViewer(t).run(t, fitTheWindow, tryTheThings)
}

func readEveryView(p tab) {
	for _, view := range []string{
		"ber=0.000015&errors&segments&subbands&zoom=22.6",
		"ber=0.5&schemes=original,huffman,mux,flc,paper-flc,mux-fec,jpeg-fec,packets,jpeg-packets&bpp=0.001&codeword-bits=2",
		"ber=0.5&wipe&left=mux-fec&right=jpeg-packets&split=5&burst=0.5",
		"ebn0=-4.5&soft&fading=1000&seed=123456&nonsense",
		"loss=0.95&sync-lines=65535&design-ber=0.0005",
		"snr=10&modulation=1024qam",
		"snr=-10&ratio=1/96&schemes=mux,mux-fec,hybrid",
	} {
		p.visit(view)
		p.Click("#show-parameters")
		Eval[bool](p.Page, `document.querySelector("details").open = true`)
		p.ExpectLegible()
	}
	// A low frame has no room for a message, and the curve's key is at its longest.
	p.visit("ber=0&schemes=mux,mux-fec")
	p.choose("low.pgm", append([]byte("P5 200 60 255\n"), make([]byte, 200*60)...))
	p.stepSlider(kb.End, 1)
	p.ExpectText("#curve-key", "top row")
	p.ExpectText(".failure", "No picture")
	p.ExpectLegible()
}

func fitTheWindow(p tab) {
	defer p.Resize(1440, 900)
	views := []string{"", "wipe", "ebn0=5&soft&errors&segments&subbands", "loss=0.3", "snr=10"}

	for _, view := range append(views, "lf-bits=99", "schemes=mux", "schemes=original,huffman,mux,flc,mux-fec") {
		p.visit(view)
		p.Wait(`document.querySelector("#panels").style.getPropertyValue("--above") === document.querySelector("#panels").offsetTop + "px"`)
		p.expectNone(".viewport, .scores", belowTheSlider)
		p.expectNone(".viewport", "box.height < 200")
		p.expectNone("#curve", belowTheSlider)
		p.expectNone("#level", belowTheFold)
	}

	for _, view := range views {
		p.Resize(390, 844)
		p.visit(view)
		p.expectNone(".viewport", belowTheSlider)
		p.expectNone("#level", belowTheFold)
		p.Press("#show-parameters", kb.Enter)
		p.Press("summary", kb.Enter)
		p.expectNone(tapTargets, "box.width < 44 || box.height < 44")
		p.expectNone("input, select", "element.labels.length === 0 && !element.ariaLabel")
		for _, width := range []int{390, 320, 800} {
			p.Resize(width, 844)
			p.Expect(fmt.Sprintf("document.documentElement.scrollWidth <= %d", width))
			p.expectNone("button, select, [type=number], .viewport", fmt.Sprintf("box.left < 0 || box.right > %d", width))
		}
	}
}

func wipeBetweenTwoSchemes(p tab) {
	p.Press("#level", "w")
	p.expectPanels("huffman,mux")
	p.Set("[name=left]", "mux")
	p.expectPanels("mux,mux")
	p.Set("[name=right]", "original")
	p.expectPanels("mux,original")
	p.settle()

	frame := Eval[struct{ X, Y, Width, Height float64 }](p.Page, `document.querySelector(".viewport").getBoundingClientRect().toJSON()`)
	x := func(percent float64) float64 { return frame.X + frame.Width*percent/100 }
	y := frame.Y + frame.Height/4
	expectEdgeAt := func(percent float64) {
		p.t.Helper()
		got, _ := strconv.ParseFloat(Eval[string](p.Page, `document.querySelector("[name=split]").value`), 64)
		const schemeAt = `document.elementFromPoint(%g, %g).closest(".panel").dataset.scheme`
		left, right := Eval[string](p.Page, fmt.Sprintf(schemeAt, x(percent-8), y)), Eval[string](p.Page, fmt.Sprintf(schemeAt, x(percent+8), y))
		if math.Abs(got-percent) > 1 || left != "mux" || right != "original" {
			p.t.Errorf("the edge is at %g %%; want it at %g %%, where %s meets %s", got, percent, left, right)
		}
	}
	expectEdgeAt(50)
	Run(p.Page, "dragging", chromedp.DragAndDropXY(x(50), y, x(20), y))
	expectEdgeAt(20)
	p.Press("[name=split]", kb.PageUp+kb.ArrowRight+kb.ArrowRight)
	expectEdgeAt(32)
	p.swipe(x(32), x(75), y)
	expectEdgeAt(75)
	p.Expect(`!document.querySelector(".zoomed")`)
}

func clickNearTheWipe(p tab) {
	p.visit("schemes=flc,mux-fec")
	p.Press("#level", "w")
	p.expectPanels("flc,mux-fec")
	frame := Eval[struct{ X, Y, Width, Height float64 }](p.Page, `document.querySelector(".viewport").getBoundingClientRect().toJSON()`)
	edge, high, knob := frame.X+frame.Width/2, frame.Y+frame.Height/4, frame.Y+frame.Height/2
	for _, at := range [][2]float64{{edge - 12, high}, {edge, high}, {edge + 12, knob}} {
		Run(p.Page, "clicking", chromedp.MouseClickXY(at[0], at[1]))
		p.ExpectText("#zoom-level", "3×")
		p.Click("#zoom-fit")
	}
	// Beside the line a drag pans, and on the knob it moves the edge.
	const split = `document.querySelector("[name=split]").value`
	p.Set("[name=split]", "50")
	Run(p.Page, "dragging", chromedp.DragAndDropXY(edge-12, high, edge-90, high))
	p.Expect(split + " == 50")
	Run(p.Page, "dragging", chromedp.DragAndDropXY(edge-12, knob, edge-90, knob))
	p.Expect(split + " < 45")
}

// swipe moves a finger along a line of the page.
func (p tab) swipe(from, to, y float64) {
	p.t.Helper()
	for _, touch := range []input.DispatchTouchEventParams{
		{Type: "touchStart", TouchPoints: []*input.TouchPoint{{X: from, Y: y}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: (from + to) / 2, Y: y}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: to, Y: y}}},
		{Type: "touchEnd", TouchPoints: []*input.TouchPoint{}},
	} {
		Run(p.Page, "swiping", chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
			_, err := cdp.Call(ctx, target, input.DispatchTouchEvent, touch)
			return err
		}))
	}
}
