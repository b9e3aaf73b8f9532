/* What Wine 8 lacks, for the tests alone. It is built as bcryptprimitives.dll, which every Rust
 * program loads. */
#include <stdlib.h>
#include <windows.h>
#include <winternl.h>

BOOLEAN WINAPI SystemFunction036(void *buffer, ULONG length);

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T length) {
  return SystemFunction036(buffer, (ULONG)length);
}

static HANDLE terminal;

/* Wine's console shows escape sequences, where that of Windows obeys them. So the text goes past
 * it, to the terminal that it is drawn on. Keys, modes and the size are still the console's. */
static BOOL WINAPI write_console(HANDLE console, const WCHAR *text, DWORD units, DWORD *written,
                                 void *reserved) {
  DWORD mode, count, length = units * 3;
  if (!GetConsoleMode(console, &mode) || !(mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING))
    return WriteConsoleW(console, text, units, written, reserved);
  char *bytes = malloc(length + 1);
  length = WideCharToMultiByte(CP_UTF8, 0, text, units, bytes, length, NULL, NULL);
  BOOL is_written = WriteFile(terminal, bytes, length, &count, NULL);
  free(bytes);
  *written = units;
  return is_written;
}

static void replace_import(void *old, void *new) {
  BYTE *base = (BYTE *)GetModuleHandleW(NULL);
  IMAGE_NT_HEADERS *headers = (void *)(base + ((IMAGE_DOS_HEADER *)base)->e_lfanew);
  IMAGE_DATA_DIRECTORY *table = &headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
  void **slots = (void **)(base + table->VirtualAddress);
  DWORD protection;
  VirtualProtect(slots, table->Size, PAGE_READWRITE, &protection);
  for (size_t index = 0; index < table->Size / sizeof *slots; index++)
    if (slots[index] == old) slots[index] = new;
}

/* Wine passes Linux's standard error to every child, so a keeper would hold the terminal open. A
 * console's program does not use it, and here it is closed and opened again on /dev/null. */
static void release_standard_error(void) {
  enum { LINUX_OPEN = 2, LINUX_CLOSE = 3 };
  long long call = LINUX_CLOSE;
  __asm__ volatile("syscall" : "+a"(call) : "D"(2) : "rcx", "r11", "memory");
  call = LINUX_OPEN;
  __asm__ volatile("syscall" : "+a"(call) : "D"("/dev/null"), "S"(1) : "rcx", "r11", "memory");
}

BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *reserved) {
  typedef NTSTATUS (*ToHandle)(int descriptor, DWORD access, DWORD attributes, HANDLE *handle);
  DWORD mode;
  if (reason == DLL_PROCESS_ATTACH && GetConsoleMode(GetStdHandle(STD_OUTPUT_HANDLE), &mode)) {
    void *to_handle = GetProcAddress(GetModuleHandleW(L"ntdll"), "wine_server_fd_to_handle");
    if (to_handle && ((ToHandle)to_handle)(1, GENERIC_WRITE | SYNCHRONIZE, 0, &terminal) == 0)
      replace_import(GetProcAddress(GetModuleHandleW(L"kernel32"), "WriteConsoleW"), write_console);
    release_standard_error();
  }
  return TRUE;
}
