//! Detects Apple's hardened runtime, which lets pages be made executable and then kills the process that runs them.
//!
//! The kernel takes that policy from the code signature of the main executable, so this reads the same. Asking the
//! system would take a private call, which the App Store refuses, or a framework that every user would have to link.

use std::io::{self, Read, Seek, SeekFrom};

const ENTITLEMENT: &str = "com.apple.security.cs.allow-unsigned-executable-memory";

/// Either of these lets a hardened process run pages that it wrote.
const EXEMPTIONS: [&str; 2] = [ENTITLEMENT, "com.apple.security.cs.disable-executable-page-protection"];

/// Fails if running generated code would kill this process. An executable that cannot be read passes.
#[cfg(target_os = "macos")]
pub(super) fn check() -> io::Result<()> {
    use std::sync::LazyLock;

    static IS_FORBIDDEN: LazyLock<bool> = LazyLock::new(|| {
        let file = std::env::current_exe().and_then(std::fs::File::open);
        file.and_then(|file| MachO(file).forbids_generated_code()).unwrap_or(false)
    });
    if *IS_FORBIDDEN {
        let message =
            format!("the application has the hardened runtime, but not the entitlement `{ENTITLEMENT}`");
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
    }
    Ok(())
}

const FAT_MAGIC: u32 = 0xcafe_babe;
const FAT_MAGIC_64: u32 = 0xcafe_babf;
const MH_MAGIC_64: u32 = 0xfeed_facf;
const CPU_TYPE: u32 = if cfg!(target_arch = "aarch64") { 0x0100_000c } else { 0x0100_0007 };
const LC_CODE_SIGNATURE: u32 = 0x1d;
const CSMAGIC_EMBEDDED_SIGNATURE: u32 = 0xfade_0cc0;
const CSSLOT_CODEDIRECTORY: u32 = 0;
const CSSLOT_ENTITLEMENTS: u32 = 5;
const CS_RUNTIME: u32 = 0x1_0000;

/// An executable file. Its header and load commands are little-endian, and the rest of what is read is big-endian.
struct MachO<F>(F);

impl<F: Read + Seek> MachO<F> {
    fn forbids_generated_code(&mut self) -> io::Result<bool> {
        let Some(signature) = self.signature()? else { return Ok(false) };
        let Some(directory) = self.blob(signature, CSSLOT_CODEDIRECTORY)? else { return Ok(false) };
        if self.big(directory + 12)? & CS_RUNTIME == 0 {
            return Ok(false);
        }
        let Some(entitlements) = self.blob(signature, CSSLOT_ENTITLEMENTS)? else { return Ok(true) };
        // The length counts the eight bytes that end with it.
        let (length, mut plist) = (self.big(entitlements + 4)?.saturating_sub(8), Vec::new());
        self.0.by_ref().take(length.into()).read_to_end(&mut plist)?;
        let plist = String::from_utf8_lossy(&plist);
        Ok(!EXEMPTIONS.iter().any(|key| is_true(&plist, key)))
    }

    /// Where the image for this processor starts. A universal binary has one for each.
    fn image(&mut self) -> io::Result<Option<u64>> {
        // An offset of 64 bits is read by its lower half.
        let (entry_size, offset_at) = match self.big(0)? {
            FAT_MAGIC => (20, 8),
            FAT_MAGIC_64 => (32, 12),
            _ => return Ok(Some(0)),
        };
        for entry in (0..u64::from(self.big(4)?)).map(|index| 8 + entry_size * index) {
            if self.big(entry)? == CPU_TYPE {
                return Ok(Some(self.big(entry + offset_at)?.into()));
            }
        }
        Ok(None)
    }

    /// Where the code signature starts.
    fn signature(&mut self) -> io::Result<Option<u64>> {
        let Some(image) = self.image()? else { return Ok(None) };
        if self.little(image)? != MH_MAGIC_64 {
            return Ok(None);
        }
        let mut command = image + 32;
        for _ in 0..self.little(image + 16)? {
            if self.little(command)? == LC_CODE_SIGNATURE {
                let signature = image + u64::from(self.little(command + 8)?);
                return Ok((self.big(signature)? == CSMAGIC_EMBEDDED_SIGNATURE).then_some(signature));
            }
            command += u64::from(self.little(command + 4)?.max(8));
        }
        Ok(None)
    }

    /// Where the blob in a `slot` of the signature starts.
    fn blob(&mut self, signature: u64, slot: u32) -> io::Result<Option<u64>> {
        for entry in (0..u64::from(self.big(signature + 8)?)).map(|index| signature + 12 + 8 * index) {
            if self.big(entry)? == slot {
                return Ok(Some(signature + u64::from(self.big(entry + 4)?)));
            }
        }
        Ok(None)
    }

    fn big(&mut self, offset: u64) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.0.seek(SeekFrom::Start(offset))?;
        self.0.read_exact(&mut bytes).map(|()| u32::from_be_bytes(bytes))
    }

    fn little(&mut self, offset: u64) -> io::Result<u32> {
        self.big(offset).map(u32::swap_bytes)
    }
}

/// Whether a property list in XML has `key` and does not set it to false. In doubt, a host that works must not be refused.
fn is_true(plist: &str, key: &str) -> bool {
    let value = plist.split_once(&format!("<key>{key}</key>"));
    value.is_some_and(|(_, value)| !value.trim_start().starts_with("<false"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn big(words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_be_bytes()).collect()
    }

    /// An image whose signature has these flags, and perhaps entitlements.
    fn signed(flags: u32, entitlements: Option<(&str, bool)>) -> Vec<u8> {
        let header = [MH_MAGIC_64, CPU_TYPE, 0, 2, 2, 24, 0, 0];
        let commands = [0x26, 8, LC_CODE_SIGNATURE, 16, 56, 0];
        let mut image: Vec<_> = header.iter().chain(&commands).flat_map(|word| word.to_le_bytes()).collect();
        let blobs = 1 + u32::from(entitlements.is_some());
        image.extend(big(&[
            CSMAGIC_EMBEDDED_SIGNATURE,
            0,
            blobs,
            CSSLOT_CODEDIRECTORY,
            28,
            CSSLOT_ENTITLEMENTS,
            44,
        ]));
        image.extend(big(&[0xfade_0c02, 16, 0x20500, flags]));
        if let Some((key, value)) = entitlements {
            let plist = format!("<plist><dict>\n\t<key>{key}</key>\n\t<{value}/>\n</dict></plist>");
            image.extend(big(&[0xfade_7171, 8 + plist.len() as u32]));
            image.extend(plist.bytes());
        }
        image
    }

    fn forbids(file: &[u8]) -> bool {
        MachO(io::Cursor::new(file)).forbids_generated_code().unwrap_or(false)
    }

    #[test]
    fn only_the_hardened_runtime_without_an_exemption_forbids() {
        const AD_HOC: u32 = 0x2_0002;
        assert!(!forbids(&signed(AD_HOC, None)));
        assert!(forbids(&signed(CS_RUNTIME, None)));
        assert!(forbids(&signed(CS_RUNTIME, Some(("com.apple.security.cs.allow-jit", true)))));
        for key in EXEMPTIONS {
            assert!(!forbids(&signed(CS_RUNTIME, Some((key, true)))));
            assert!(forbids(&signed(CS_RUNTIME, Some((key, false)))));
        }
    }

    #[test]
    fn a_universal_binary_is_judged_by_the_image_for_this_processor() {
        for (own, other) in [(CS_RUNTIME, 0), (0, CS_RUNTIME)] {
            let images = [signed(other, None), signed(own, None)];
            let size = images[0].len() as u32;
            let narrow = big(&[FAT_MAGIC, 2, 18, 0, 48, size, 0, CPU_TYPE, 0, 48 + size, size, 0]);
            let wide = big(&[
                FAT_MAGIC_64,
                2,
                18,
                0,
                0,
                72,
                0,
                size,
                0,
                0,
                CPU_TYPE,
                0,
                0,
                72 + size,
                0,
                size,
                0,
                0,
            ]);
            for header in [narrow, wide] {
                assert_eq!(forbids(&[header, images.concat()].concat()), own == CS_RUNTIME);
            }
        }
    }

    #[test]
    fn what_is_not_understood_forbids_nothing() {
        let image = signed(CS_RUNTIME, None);
        assert!((0..image.len()).all(|length| !forbids(&image[..length])));
        assert!(!forbids(b"#!/bin/sh\nexec true\n"));
    }
}
