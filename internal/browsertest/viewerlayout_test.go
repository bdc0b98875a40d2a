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

func TestViewerLayout(t *testing.T) {
	p := openViewer(t)
	views := []string{"", "wipe", "ebn0=5&soft&errors&segments&subbands", "loss=0.3"}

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
