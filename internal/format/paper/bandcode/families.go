package bandcode

// Families lists the codes that a file can name. A family's index is the
// number stored in files, so new ones go at the end.
var Families = []Family{
	{Name: "huffman", Design: designHuffman, Read: readHuffman},
	{Name: "arith", Design: designArith, Read: readArith},
	{Name: "tcode", Design: designTCode, Read: readTCode},
	{Name: "vlrs", Design: designRewriting, Read: readRewriting},
}
