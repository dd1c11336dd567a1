//! A cursor that can be read is written as one that reads the same.
#![no_main]

use zam_search::Cursor;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(cursor) = Cursor::read(text) {
        let again = Cursor::read(&cursor.to_string()).unwrap();
        assert_eq!((again.last, again.leaders), (cursor.last, cursor.leaders));
    }
});
