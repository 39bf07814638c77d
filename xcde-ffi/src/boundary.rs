//! Where C's pointers, memory and error convention meet Rust's.
//!
//! Pointer arguments have the types [`Out`], [`In`] and [`Handle`]. A C caller promises that each is null
//! or valid, and the unsafe blocks here rest on that promise alone. Every exported function runs inside
//! [`call`], which turns a [`Failure`] or a panic into C's return value.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int};
use std::fmt::Display;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::ptr::{NonNull, null_mut};

use crate::advice::{advised, advised_error};

/// What every function returns, and what a callback returns to say yes or to go on.
pub(crate) const SUCCESS: c_int = 1;
const FAILURE: c_int = -1;

/// The message that `XCDE_Get_Last_Error` will give.
pub(crate) struct Failure(Box<str>);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<xcde_core::Error> for Failure {
    #[cold]
    fn from(error: xcde_core::Error) -> Self {
        Self(advised_error(&error).into())
    }
}

impl From<xcde_schema::Error> for Failure {
    #[cold]
    fn from(error: xcde_schema::Error) -> Self {
        Self(advised(&error, error.remedy()).into())
    }
}

impl From<io::Error> for Failure {
    #[cold]
    fn from(error: io::Error) -> Self {
        Self(error.to_string().into())
    }
}

#[cold]
pub(crate) fn fail<T>(message: impl Display) -> Result<T> {
    Err(Failure(message.to_string().into()))
}

// It is reached with `try_with`, since an exit handler may call after it has been destroyed.
thread_local! {
    static LAST_ERROR: RefCell<Box<str>> = RefCell::default();
}

pub(crate) fn last_error() -> Box<str> {
    LAST_ERROR.try_with(|message| message.borrow().clone()).unwrap_or_default()
}

/// Runs the body of an exported function and gives its return value.
#[inline]
pub(crate) fn call(body: impl FnOnce() -> Result<()>) -> c_int {
    let message = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return SUCCESS,
        Ok(Err(Failure(message))) => message,
        Err(_panic) => "internal error in the XCDE library".into(),
    };
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    FAILURE
}

/// For work that makes Rust allocate a handle for the current thread, as scoped threads and random
/// file names do. On a C program's main thread that handle is never freed, and leak checkers report it.
pub(crate) fn on_own_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let thread = std::thread::Builder::new().spawn(work)?;
    match thread.join() {
        Ok(value) => Ok(value),
        Err(panic) => resume_unwind(panic),
    }
}

/// Checks a callback argument.
pub(crate) fn callback<F>(function: Option<F>) -> Result<F> {
    match function {
        Some(function) => Ok(function),
        None => fail("the callback is null"),
    }
}

/// Converts a number on its way in or out. `what` names it in the error.
#[inline]
pub(crate) fn number<T: TryFrom<N>, N: Copy + Display>(value: N, what: &str) -> Result<T> {
    T::try_from(value).or_else(|_| fail(format_args!("the {what} {value} is out of range")))
}

/// Where a result goes. It may point at uninitialised memory.
#[repr(transparent)]
pub struct Out<T>(*mut T);

/// An [`Out`] that is not null. A function checks all of its outputs before it changes anything.
pub(crate) struct Slot<T>(NonNull<T>);

impl<T> Out<T> {
    #[inline]
    pub(crate) fn optional(self) -> Option<Slot<T>> {
        NonNull::new(self.0).map(Slot)
    }

    #[inline]
    pub(crate) fn check(self) -> Result<Slot<T>> {
        match self.optional() {
            Some(slot) => Ok(slot),
            None => fail("an output pointer is null"),
        }
    }

    /// For a function with one output.
    #[inline]
    pub(crate) fn give(self, compute: impl FnOnce() -> Result<T>) -> c_int {
        call(|| {
            let slot = self.check()?;
            slot.set(compute()?);
            Ok(())
        })
    }
}

impl<T: Copy> Out<*mut T> {
    /// For a function that gives an array and its length.
    pub(crate) fn give_array(self, len: Out<c_int>, compute: impl FnOnce() -> Result<Vec<T>>) -> c_int {
        call(|| {
            let array = self.check()?;
            let len = len.check()?;
            let items = compute()?;
            let count = number(items.len(), "length")?;
            let block = if items.is_empty() { null_mut() } else { allocate(&items, 0)? };
            array.set(block);
            len.set(count);
            Ok(())
        })
    }
}

impl<T> Slot<T> {
    #[inline]
    pub(crate) fn set(self, value: T) {
        // SAFETY: the caller's promise, and the pointer is not null.
        unsafe { self.0.write(value) }
    }
}

/// An argument passed by pointer: one value, an array or a string.
#[repr(transparent)]
pub struct In<T>(*const T);

impl<T> In<T> {
    pub(crate) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    fn expect_not_null(&self) -> Result<()> {
        if self.is_null() { fail("an input pointer is null") } else { Ok(()) }
    }

    /// `len` must be the length that the caller gave with the pointer.
    pub(crate) fn array(&self, len: usize) -> Result<&[T]> {
        self.expect_not_null()?;
        // SAFETY: the caller's promise, and the pointer is not null.
        Ok(unsafe { std::slice::from_raw_parts(self.0, len) })
    }

    pub(crate) fn get(&self) -> Result<&T> {
        Ok(&self.array(1)?[0])
    }
}

impl In<In<c_char>> {
    /// `count` strings. The pointer may be null if there are none.
    pub(crate) fn strings(&self, count: c_int) -> Result<&[In<c_char>]> {
        if count == 0 { Ok(&[]) } else { self.array(number(count, "count")?) }
    }

    pub(crate) fn paths(&self, count: c_int) -> Result<Vec<PathBuf>> {
        self.strings(count)?.iter().map(|path| Ok(path.path()?.to_owned())).collect()
    }
}

impl In<c_char> {
    fn c_str(&self) -> Result<&CStr> {
        self.expect_not_null()?;
        // SAFETY: the caller's promise, and the pointer is not null.
        Ok(unsafe { CStr::from_ptr(self.0) })
    }

    pub(crate) fn text(&self) -> Result<&str> {
        self.c_str()?.to_str().or_else(|_| fail("a string is not UTF-8"))
    }

    #[cfg(unix)]
    pub(crate) fn path(&self) -> Result<&Path> {
        use std::ffi::OsStr;
        use std::os::unix::ffi::OsStrExt;

        Ok(Path::new(OsStr::from_bytes(self.c_str()?.to_bytes())))
    }

    #[cfg(not(unix))]
    pub(crate) fn path(&self) -> Result<&Path> {
        self.text().map(Path::new)
    }
}

/// What a [`Handle`] can point to.
pub trait Object {
    /// For messages.
    const NAME: &str;
}

/// An object of ours that C holds by pointer.
#[repr(transparent)]
pub struct Handle<T>(*mut T);

impl<T: Object> Handle<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Box::into_raw(Box::new(value)))
    }

    fn expect_not_null(&self) -> Result<()> {
        if self.0.is_null() { fail(format_args!("the {} is null", T::NAME)) } else { Ok(()) }
    }

    pub(crate) fn get(&mut self) -> Result<&mut T> {
        self.expect_not_null()?;
        // SAFETY: the caller promises a handle from `new`, not closed and not in use elsewhere.
        Ok(unsafe { &mut *self.0 })
    }

    pub(crate) fn close(self) -> Result<()> {
        self.expect_not_null()?;
        // SAFETY: as above, and the caller gives the handle up.
        drop(unsafe { Box::from_raw(self.0) });
        Ok(())
    }
}

/// A copy of `items` from `malloc`, with room for `spare` more.
#[inline]
fn allocate<T: Copy>(items: &[T], spare: usize) -> Result<*mut T> {
    // SAFETY: the block is checked, holds all the items, and is aligned for any C type.
    unsafe {
        let block = libc::malloc(size_of_val(items) + spare * size_of::<T>()).cast::<T>();
        if block.is_null() {
            return fail("out of memory");
        }
        block.copy_from_nonoverlapping(items.as_ptr(), items.len());
        Ok(block)
    }
}

/// A C string from `malloc`. It is made last, so that no later error can leak it.
#[inline]
pub(crate) fn string(text: impl AsRef<[u8]>) -> Result<*mut c_char> {
    let bytes = text.as_ref();
    let block = allocate(bytes, 1)?;
    // SAFETY: there is room for this one byte.
    unsafe { block.add(bytes.len()).write(0) };
    Ok(block.cast())
}

pub(crate) fn path_string(path: &Path) -> Result<*mut c_char> {
    string(path.as_os_str().as_encoded_bytes())
}
