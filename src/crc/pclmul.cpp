// CRCs on CPUs with AVX2 and PCLMULQDQ.
#include "pclmul.hpp"

void simdgray::crc::by_pclmul(const Constants &constants, Register start, const Messages &messages,
                              Register *results) {
  by_folding<Xmm, Xmm>(constants, start, messages, results);
}
