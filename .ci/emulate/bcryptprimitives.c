// Rust's standard library takes its random bytes from this DLL, which Wine 8 lacks.

#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T length) {
  return SystemFunction036(bytes, (ULONG)length);
}
