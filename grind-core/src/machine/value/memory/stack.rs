//! Where a thread's stack lies, which the standard library does not tell.

use std::ops::Range;

/// The addresses that this thread's stack may use, if the system says.
pub fn thread_stack() -> Option<Range<usize>> {
    system::stack()
}

/// musl is left out: for the main thread it gives only what has been mapped so far.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
mod system {
    use std::ffi::{c_int, c_ulong};

    /// Larger and more aligned than `pthread_attr_t` is on any architecture.
    #[repr(C, align(16))]
    struct Attributes([u8; 128]);

    unsafe extern "C" {
        safe fn pthread_self() -> c_ulong;
        fn pthread_getattr_np(thread: c_ulong, attributes: *mut Attributes) -> c_int;
        fn pthread_attr_getstack(attributes: *const Attributes, low: *mut usize, size: *mut usize) -> c_int;
        fn pthread_attr_destroy(attributes: *mut Attributes) -> c_int;
    }

    pub fn stack() -> Option<super::Range<usize>> {
        let (mut attributes, mut low, mut size) = (Attributes([0; 128]), 0, 0);
        // SAFETY: each pointer is to a local, and the attributes are read and destroyed only once they are filled in.
        unsafe {
            if pthread_getattr_np(pthread_self(), &raw mut attributes) != 0 {
                return None;
            }
            let status = pthread_attr_getstack(&raw const attributes, &raw mut low, &raw mut size);
            pthread_attr_destroy(&raw mut attributes);
            (status == 0).then(|| low..low + size)
        }
    }
}

#[cfg(all(target_os = "macos", not(miri)))]
mod system {
    unsafe extern "C" {
        safe fn pthread_self() -> usize;
        fn pthread_get_stackaddr_np(thread: usize) -> usize;
        fn pthread_get_stacksize_np(thread: usize) -> usize;
    }

    pub fn stack() -> Option<super::Range<usize>> {
        let thread = pthread_self();
        // SAFETY: the thread is the running one.
        let (high, size) = unsafe { (pthread_get_stackaddr_np(thread), pthread_get_stacksize_np(thread)) };
        Some(high.checked_sub(size)?..high)
    }
}

#[cfg(all(windows, not(miri)))]
mod system {
    /// The guard pages, and what Rust sets aside to report an overflow.
    const RESERVED: usize = 32 << 10;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }

    pub fn stack() -> Option<super::Range<usize>> {
        let (mut low, mut high) = (0, 0);
        // SAFETY: both pointers are to locals.
        unsafe { GetCurrentThreadStackLimits(&raw mut low, &raw mut high) };
        Some(low + RESERVED..high)
    }
}

#[cfg(any(miri, not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos", windows))))]
mod system {
    pub fn stack() -> Option<super::Range<usize>> {
        None
    }
}
