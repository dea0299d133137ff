package kernel

// Transpose sets dst (cols x rows) to the transpose of src (rows x cols).
// No entry may belong to both.
func (impl BLAS) Transpose(rows, cols int, src []float64, ldSrc int, dst []float64, ldDst int) {
	checkMatrix(rows, cols, src, ldSrc)
	checkMatrix(cols, rows, dst, ldDst)
	if impl.set != portable && rows >= 4 && cols >= 4 {
		transposeAVX2(rows, cols, src, ldSrc, dst, ldDst)
		return
	}
	for i := range rows {
		for j := range cols {
			dst[j*ldDst+i] = src[i*ldSrc+j]
		}
	}
}

// pack copies the leading rows x cols block of src to dst, with row stride ld.
func (impl BLAS) pack(dst []float64, ld int, src view, rows, cols int) view {
	if src.colStride != 1 {
		impl.Transpose(cols, rows, src.data, src.colStride, dst, ld)
		return view{dst, ld, 1}
	}
	for i := range rows {
		copy(dst[i*ld:i*ld+cols], src.data[i*src.rowStride:])
	}
	return view{dst, ld, 1}
}
