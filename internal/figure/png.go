package figure

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"slices"
)

// writePNG encodes the picture with a pHYs chunk, which image/png omits. It gives
// the resolution, so that LaTeX and word processors show the figure at its size.
func writePNG(w io.Writer, picture image.Image, dpi float64) error {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	const afterHeader, inMetres = 33, 1
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(dpi/0.0254+0.5))
	body := slices.Concat([]byte("pHYs"), perMetre, perMetre, []byte{inMetres})
	length := binary.BigEndian.AppendUint32(nil, uint32(len(body)-len("pHYs")))
	checksum := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(body))
	file := encoded.Bytes()
	_, err := w.Write(slices.Concat(file[:afterHeader], length, body, checksum, file[afterHeader:]))
	return err
}
