package port

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const dialTimeout = 10 * time.Second

var errAddress = errors.New("the address must be like tcp:localhost:8001")

func dialTCP(ctx context.Context, name string) (*net.TCPConn, error) {
	address := strings.TrimPrefix(name, tcpPrefix)
	if host, number, err := net.SplitHostPort(address); err != nil || host == "" || number == "" {
		return nil, errAddress
	}
	// The dialer's keep-alive probes, which are on by default, notice a TNC that has lost its power.
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return conn.(*net.TCPConn), nil
}

// A tcpSink writes to a TNC's TCP port, and looks for proof that the TNC reads.
// A write proves nothing: the system also acknowledges the bytes of a client
// that waits in the listen queue, as Dire Wolf's fourth does.
type tcpSink struct {
	conn    *net.TCPConn
	written int
	// checkAt is when the TNC must have begun to read; zero once that has been checked.
	checkAt time.Time
	// hungUp gets nil when the TNC closes in good order, or the error if it resets the connection.
	hungUp chan error
}

func newTCPSink(conn *net.TCPConn) *tcpSink {
	s := &tcpSink{conn: conn, checkAt: time.Now().Add(patience), hungUp: make(chan error, 1)}
	go func() { // a TNC passes on what it hears, and may stall if nobody reads that
		_, err := io.Copy(io.Discard, conn)
		s.hungUp <- err
	}()
	return s
}

func (s *tcpSink) Write(p []byte) (int, error) {
	if s.written > 0 && !s.checkAt.IsZero() && time.Now().After(s.checkAt) {
		s.checkAt = time.Time{}
		if unread, _ := unreadByPeer(s.conn); unread >= s.written {
			return 0, errNotReading
		}
	}
	s.conn.SetWriteDeadline(time.Now().Add(patience))
	n, err := s.conn.Write(p)
	s.written += n
	return n, err
}

// drain ends the stream. A TNC that reads to that end hangs up in turn.
func (s *tcpSink) drain() error {
	time.Sleep(patience / 50) // for the reset from a TNC that had already hung up
	if err := s.conn.CloseWrite(); err != nil {
		return errHungUp
	}
	least, deadline := s.written, time.Now().Add(patience)
	for time.Now().Before(deadline) {
		select {
		case err := <-s.hungUp:
			return err
		case <-time.After(patience / 10):
		}
		unread, known := unreadByPeer(s.conn)
		if known && unread <= 1 { // the end of the stream counts as a byte
			return nil
		}
		if known && unread < least {
			least, deadline = unread, time.Now().Add(patience)
		}
	}
	return errNotReading
}

func (s *tcpSink) Close() error { return s.conn.Close() }

// unreadByPeer returns the bytes in the receive queue of the connection's other end.
// Only Linux tells, and only if that end is on this machine.
func unreadByPeer(conn *net.TCPConn) (bytes int, known bool) {
	ours, theirs := conn.LocalAddr().(*net.TCPAddr), conn.RemoteAddr().(*net.TCPAddr)
	// The columns are local_address, rem_address, st and tx_queue:rx_queue; see proc_net(5).
	row := regexp.MustCompile(fmt.Sprintf(`:%04X \w+:%04X \w+ \w+:(\w+)`, theirs.Port, ours.Port))
	for _, path := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		table, _ := os.ReadFile(path)
		if match := row.FindSubmatch(table); match != nil {
			n, err := strconv.ParseInt(string(match[1]), 16, 0)
			return int(n), err == nil
		}
	}
	return 0, false
}
