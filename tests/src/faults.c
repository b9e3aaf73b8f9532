/* A library to preload, which gives a process a failing disk and a wrong clock, and records
 * what it writes to its database. The files in $MOOMUX_FAULTS steer it; see faults.rs. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* Held across an operation and its record, so that the journal has the true order. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
/* How much has been written under the present order to fail. */
static size_t spent;

static int open_control(const char *name, int flags) {
  char path[PATH_MAX];
  const char *folder = getenv("MOOMUX_FAULTS");
  snprintf(path, sizeof path, "%s/%s", folder ? folder : "/nonexistent", name);
  return open(path, flags | O_CLOEXEC);
}

static int read_control(const char *name, char *text, size_t size) {
  int before = errno, fd = open_control(name, O_RDONLY);
  ssize_t length = fd < 0 ? 0 : read(fd, text, size - 1);
  if (fd >= 0) close(fd);
  text[length > 0 ? length : 0] = 0;
  errno = before;
  return length > 0;
}

/* Whether the descriptor is a file's, rather than a pipe's or a socket's. */
static int path_of(int fd, char *path) {
  char link[40];
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  ssize_t length = readlink(link, path, PATH_MAX - 1);
  path[length > 0 ? length : 0] = 0;
  return path[0] == '/';
}

/* Cuts `count` down to the room that is left. With none, it sets errno and returns 0. */
static int has_room(const char *path, size_t *count) {
  char order[PATH_MAX];
  int code, start;
  size_t room;
  if (!read_control("fail", order, sizeof order)) return spent = 0, 1;
  if (sscanf(order, "%d %zu %n", &code, &room, &start) < 2 || !strstr(path, order + start)) return 1;
  if (spent >= room) return errno = code, 0;
  if (*count > room - spent) *count = room - spent;
  spent += *count;
  return 1;
}

static void record(char kind, const char *path, int64_t at, const void *bytes, int64_t count) {
  const char *name = strrchr(path, '/');
  int is_log = name && !strcmp(name, "/history.db-wal");
  if (!is_log && !(name && !strcmp(name, "/history.db"))) return;
  int fd = open_control("journal", O_WRONLY | O_APPEND);
  if (fd < 0) return;
  int64_t heading[] = {kind, is_log, at, count};
  struct iovec parts[] = {{heading, sizeof heading}, {(void *)bytes, count}};
  if (writev(fd, parts, 2) < 0) abort();
  close(fd);
}

/* `at` is -1 for the file's own position. */
static ssize_t put(int fd, const void *bytes, size_t count, off64_t at) {
  char path[PATH_MAX];
  if (!path_of(fd, path)) return at < 0 ? REAL(write)(fd, bytes, count) : (errno = ESPIPE, -1);
  ssize_t written = -1;
  pthread_mutex_lock(&turn);
  if (has_room(path, &count))
    written = at < 0 ? REAL(write)(fd, bytes, count) : REAL(pwrite64)(fd, bytes, count, at);
  if (written > 0) record('w', path, at, bytes, written);
  pthread_mutex_unlock(&turn);
  return written;
}

ssize_t write(int fd, const void *bytes, size_t count) { return put(fd, bytes, count, -1); }
ssize_t pwrite(int fd, const void *bytes, size_t count, off_t at) { return put(fd, bytes, count, at); }
ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t at) { return put(fd, bytes, count, at); }

int fsync(int fd) {
  char path[PATH_MAX];
  size_t nothing = 0;
  path_of(fd, path);
  pthread_mutex_lock(&turn);
  int works = has_room(path, &nothing);
  if (works) record('s', path, 0, 0, 0);
  pthread_mutex_unlock(&turn);
  return works ? 0 : -1;
}

int fdatasync(int fd) { return fsync(fd); }

int ftruncate64(int fd, off64_t length) {
  char path[PATH_MAX];
  path_of(fd, path);
  pthread_mutex_lock(&turn);
  int result = REAL(ftruncate64)(fd, length);
  if (result == 0) record('t', path, length, 0, 0);
  pthread_mutex_unlock(&turn);
  return result;
}

int ftruncate(int fd, off_t length) { return ftruncate64(fd, length); }

int unlink(const char *path) {
  int result = REAL(unlink)(path);
  if (result == 0) record('t', path, 0, 0, 0);
  return result;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
  char seconds[32];
  int result = REAL(clock_gettime)(clock, time);
  if (clock == CLOCK_REALTIME && read_control("clock", seconds, sizeof seconds))
    time->tv_sec += atoll(seconds);
  return result;
}
