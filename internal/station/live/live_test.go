package live

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

// A site is a station with no input, and its server.
type site struct {
	t *testing.T
	*station.Station
	address string
}

func startSite(t *testing.T) site {
	s, err := station.New(station.Options{Folder: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	listener, err := localpage.Listen(0)
	if err != nil {
		t.Fatal(err)
	}
	go Serve(t.Context(), listener, s)
	return site{t, s, "http://" + listener.Addr().String()}
}

// want sends a request such as "GET /", perhaps with one header's name and value, and checks the answer.
func (s site) want(status int, mention, line string, body []byte, header ...string) (http.Header, []byte) {
	s.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, s.address+path, bytes.NewReader(body))
	request.Header.Set("Expect", "100-continue") // so that a refusal is not lost in a broken upload
	if len(header) > 0 {
		request.Header.Set(header[0], header[1])
		request.Host = request.Header.Get("Host")
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	if response.StatusCode != status || !strings.Contains(string(answer), mention) {
		s.t.Errorf("%s with %q: %s: %.80q", line, header, response.Status, answer)
	}
	return response.Header, answer
}

func TestRoutesAndGuards(t *testing.T) {
	s := startSite(t)
	s.want(http.StatusOK, "imgmux receiver", "GET /", nil)
	s.want(http.StatusOK, "export function find", "GET /dom.js", nil)
	s.want(http.StatusOK, `"pictures":[]`, "GET /api/state", nil)
	s.want(http.StatusNotFound, "no such picture", "GET /api/picture?id=0000000000ab", nil)
	s.want(http.StatusNotFound, "no such picture", "GET /api/picture?id=../live.go", nil)
	s.want(http.StatusNotFound, "no such input", "GET /api/monitor?input=microphone", nil)
	s.want(http.StatusNotFound, "has a position", "GET /api/track?format=gpx&sender=K1A", nil)
	s.want(http.StatusBadRequest, "gpx or kml", "GET /api/track", nil)
	for _, line := range []string{
		"GET /api/state", "GET /api/picture", "GET /api/packets", "GET /api/track", "GET /api/monitor",
		"POST /api/microphone?id=a&offset=0", "DELETE /api/microphone?id=a", "POST /api/transmission?seconds=5",
	} {
		s.want(http.StatusForbidden, "foreign Host", line, nil, "Host", "other.example")
		s.want(http.StatusForbidden, "foreign Origin", line, nil, "Origin", "http://other.example")
		s.want(http.StatusForbidden, "foreign site", line, nil, "Sec-Fetch-Site", "cross-site")
	}
	if inputs := s.Inputs(); len(inputs) > 0 {
		t.Errorf("a refused request opened %+v", inputs)
	}
}

func TestMicrophoneTakesEachByteOnceAndInOrder(t *testing.T) {
	s := startSite(t)
	wav := signal.Sound{Rate: 8000, Samples: make([]float32, 16000)}.Stored()
	post := func(status int, mention string, from, to int) {
		t.Helper()
		s.want(status, mention, fmt.Sprint("POST /api/microphone?id=a&offset=", from), wav[from:to])
	}
	post(http.StatusNotFound, "no such microphone", 100, 200)
	post(http.StatusOK, "", 0, 1001)
	post(http.StatusOK, "", 0, 500)
	post(http.StatusConflict, "byte 1001", 2000, 3000)
	post(http.StatusOK, "", 500, len(wav))
	s.want(http.StatusBadRequest, "offset", "POST /api/microphone?id=a&offset=-1", nil)
	s.want(http.StatusRequestEntityTooLarge, "limit", "POST /api/microphone?id=a&offset=0", make([]byte, mostSoundBytes+1))
	s.want(http.StatusOK, "", "DELETE /api/microphone?id=a", nil)
	if in := s.Inputs(); len(in) != 1 || !in[0].Ended || in[0].Sound.Seconds != 2 || in[0].Bytes != int64(len(wav)) {
		t.Errorf("the inputs are %+v", in)
	}
}

func TestMicrophonesAreBounded(t *testing.T) {
	s := startSite(t)
	const visits = 30
	for id := range visits {
		if id >= mostMicrophones {
			s.want(http.StatusTooManyRequests, "4 microphones", fmt.Sprint("POST /api/microphone?offset=0&id=", id), nil)
			s.want(http.StatusOK, "", fmt.Sprint("DELETE /api/microphone?id=", id-1), nil)
		}
		s.want(http.StatusOK, "", fmt.Sprint("POST /api/microphone?offset=0&id=", id), nil)
	}
	if listed := len(s.Inputs()); listed > visits/2 {
		t.Errorf("%d inputs are listed", listed)
	}
}

func TestTransmissionFitsItsSeconds(t *testing.T) {
	s := startSite(t)
	var file bytes.Buffer
	png.Encode(&file, image.NewGray(image.Rect(0, 0, 800, 200)))
	header, wav := s.want(http.StatusOK, "WAVE", "POST /api/transmission?seconds=5&callsign=K1%2FA", file.Bytes())
	var facts transmissionFacts
	if err := json.Unmarshal([]byte(header.Get("Imgmux-Facts")), &facts); err != nil || facts.Width != 512 || facts.Height != 128 || len(facts.Forecasts) == 0 {
		t.Errorf("%+v: %v", facts, err)
	}
	heard, found, err := station.SurveySound(t.Context(), bytes.NewReader(wav), 0)
	if err != nil || heard.Seconds > 5 || len(found) != 1 || found[0].Callsign != "K1/A" || found[0].Width != 512 {
		t.Errorf("%+v holds %+v: %v", heard, found, err)
	}

	for query, mention := range map[string]string{
		"seconds=": "a number", "seconds=NaN": "from 5 to 600", "seconds=1e9": "from 5 to 600", "seconds=5&callsign=%C3%A9": "ASCII",
	} {
		s.want(http.StatusUnprocessableEntity, mention, "POST /api/transmission?"+query, file.Bytes())
	}
	s.want(http.StatusUnprocessableEntity, "not a picture", "POST /api/transmission?seconds=5", []byte("notes"))
	s.want(http.StatusRequestEntityTooLarge, "limit", "POST /api/transmission?seconds=5", make([]byte, mostPictureBytes+1))
}
