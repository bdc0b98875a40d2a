package audio

import (
	"bufio"
	"encoding/binary"
	"fmt"
)

var auEncodings = map[uint32]encoding{1: muLaw, 2: signed(1), 3: signed(2), 4: signed(3), 5: signed(4), 6: single, 7: double, 27: aLaw}

// openAU reads the header of Sun's format, in which arecord can write for ever: it ends a WAV at 2 GiB.
func openAU(in *bufio.Reader) (decoder, layout, error) {
	var order binary.ByteOrder = binary.BigEndian
	if magic, _ := in.Peek(4); string(magic) == "dns." {
		order = binary.LittleEndian
	}
	var h struct{ Magic, Offset, Length, Encoding, Rate, Channels uint32 }
	if binary.Read(in, order, &h) != nil {
		return nil, layout{}, errHeader
	}
	e, known := auEncodings[h.Encoding]
	if !known {
		return nil, layout{}, cannotRead(fmt.Sprintf("its encoding (number %d)", h.Encoding))
	}
	skip(in, int64(h.Offset)-int64(binary.Size(h)))
	d := &pcmDecoder{in, packing{e, e.bytes, order == binary.BigEndian}, int(h.Channels), declaredLength(h.Length)}
	return d, layout{int(h.Rate), d.channels, e.scale}, nil
}
