//! The SIMD instructions that loops are made of.

use iced_x86::Code;

use super::Vectors;

/// An instruction in each encoding, on 16 bytes. iced numbers the longer forms next.
#[derive(Clone, Copy)]
pub(super) struct Opcode {
    vex: Code,
    evex: Code,
}

impl Opcode {
    /// The form whose longest operand has `size` bytes. It is `INVALID` if there is none.
    pub fn at(self, vectors: Vectors, size: usize) -> Code {
        match if vectors.has_masks() { self.evex } else { self.vex } {
            Code::INVALID => Code::INVALID,
            shortest => Code::try_from(shortest as usize + size / 32).unwrap_or(Code::INVALID),
        }
    }
}

/// The one of `choices` that is for lanes of `width` bytes. The last is for eight.
pub(super) fn by_width<T: Copy, const N: usize>(choices: [T; N], width: usize) -> T {
    choices[N + width.ilog2() as usize - 4]
}

macro_rules! opcodes {
    ($($name:ident $vex:ident $evex:ident;)*) => {
        $(pub(super) const $name: Opcode = Opcode { vex: Code::$vex, evex: Code::$evex };)*

        #[test]
        fn the_longer_forms_come_next() {
            for (shortest, forms) in [$(($name.vex, 2), ($name.evex, 3)),*] {
                let form = |step| Code::try_from(shortest as usize + step).unwrap();
                for (step, register) in ["xmm", "ymm", "zmm"].into_iter().enumerate().take(forms) {
                    let is_next = form(step).mnemonic() == shortest.mnemonic()
                        && format!("{:?}", form(step)).contains(register);
                    assert!(is_next || shortest == Code::INVALID, "{shortest:?}");
                }
            }
        }
    };
}

opcodes! {
    // Floats
    VADDPS VEX_Vaddps_xmm_xmm_xmmm128 EVEX_Vaddps_xmm_k1z_xmm_xmmm128b32;
    VADDPD VEX_Vaddpd_xmm_xmm_xmmm128 EVEX_Vaddpd_xmm_k1z_xmm_xmmm128b64;
    VSUBPS VEX_Vsubps_xmm_xmm_xmmm128 EVEX_Vsubps_xmm_k1z_xmm_xmmm128b32;
    VSUBPD VEX_Vsubpd_xmm_xmm_xmmm128 EVEX_Vsubpd_xmm_k1z_xmm_xmmm128b64;
    VMULPS VEX_Vmulps_xmm_xmm_xmmm128 EVEX_Vmulps_xmm_k1z_xmm_xmmm128b32;
    VMULPD VEX_Vmulpd_xmm_xmm_xmmm128 EVEX_Vmulpd_xmm_k1z_xmm_xmmm128b64;
    VDIVPS VEX_Vdivps_xmm_xmm_xmmm128 EVEX_Vdivps_xmm_k1z_xmm_xmmm128b32;
    VDIVPD VEX_Vdivpd_xmm_xmm_xmmm128 EVEX_Vdivpd_xmm_k1z_xmm_xmmm128b64;
    VMINPS VEX_Vminps_xmm_xmm_xmmm128 EVEX_Vminps_xmm_k1z_xmm_xmmm128b32;
    VMINPD VEX_Vminpd_xmm_xmm_xmmm128 EVEX_Vminpd_xmm_k1z_xmm_xmmm128b64;
    VMAXPS VEX_Vmaxps_xmm_xmm_xmmm128 EVEX_Vmaxps_xmm_k1z_xmm_xmmm128b32;
    VMAXPD VEX_Vmaxpd_xmm_xmm_xmmm128 EVEX_Vmaxpd_xmm_k1z_xmm_xmmm128b64;
    VSQRTPS VEX_Vsqrtps_xmm_xmmm128 EVEX_Vsqrtps_xmm_k1z_xmmm128b32;
    VSQRTPD VEX_Vsqrtpd_xmm_xmmm128 EVEX_Vsqrtpd_xmm_k1z_xmmm128b64;
    VCMPPS VEX_Vcmpps_xmm_xmm_xmmm128_imm8 EVEX_Vcmpps_kr_k1_xmm_xmmm128b32_imm8;
    VCMPPD VEX_Vcmppd_xmm_xmm_xmmm128_imm8 EVEX_Vcmppd_kr_k1_xmm_xmmm128b64_imm8;
    VFMADD213PS VEX_Vfmadd213ps_xmm_xmm_xmmm128 EVEX_Vfmadd213ps_xmm_k1z_xmm_xmmm128b32;
    VFMADD213PD VEX_Vfmadd213pd_xmm_xmm_xmmm128 EVEX_Vfmadd213pd_xmm_k1z_xmm_xmmm128b64;
    VROUNDPS VEX_Vroundps_xmm_xmmm128_imm8 EVEX_Vrndscaleps_xmm_k1z_xmmm128b32_imm8;
    VROUNDPD VEX_Vroundpd_xmm_xmmm128_imm8 EVEX_Vrndscalepd_xmm_k1z_xmmm128b64_imm8;
    VFIXUPIMMPS INVALID EVEX_Vfixupimmps_xmm_k1z_xmm_xmmm128b32_imm8;
    VFIXUPIMMPD INVALID EVEX_Vfixupimmpd_xmm_k1z_xmm_xmmm128b64_imm8;

    // Bits
    VPAND VEX_Vpand_xmm_xmm_xmmm128 EVEX_Vpandd_xmm_k1z_xmm_xmmm128b32;
    VPANDN VEX_Vpandn_xmm_xmm_xmmm128 EVEX_Vpandnd_xmm_k1z_xmm_xmmm128b32;
    VPOR VEX_Vpor_xmm_xmm_xmmm128 EVEX_Vpord_xmm_k1z_xmm_xmmm128b32;
    VPXOR VEX_Vpxor_xmm_xmm_xmmm128 EVEX_Vpxord_xmm_k1z_xmm_xmmm128b32;
    VPSLLW VEX_Vpsllw_xmm_xmm_imm8 EVEX_Vpsllw_xmm_k1z_xmmm128_imm8;
    VPSLLD VEX_Vpslld_xmm_xmm_imm8 EVEX_Vpslld_xmm_k1z_xmmm128b32_imm8;
    VPSLLQ VEX_Vpsllq_xmm_xmm_imm8 EVEX_Vpsllq_xmm_k1z_xmmm128b64_imm8;
    VPSLLVD VEX_Vpsllvd_xmm_xmm_xmmm128 EVEX_Vpsllvd_xmm_k1z_xmm_xmmm128b32;
    VPSLLVQ VEX_Vpsllvq_xmm_xmm_xmmm128 EVEX_Vpsllvq_xmm_k1z_xmm_xmmm128b64;
    VPSRLW VEX_Vpsrlw_xmm_xmm_imm8 EVEX_Vpsrlw_xmm_k1z_xmmm128_imm8;
    VPSRLD VEX_Vpsrld_xmm_xmm_imm8 EVEX_Vpsrld_xmm_k1z_xmmm128b32_imm8;
    VPSRLQ VEX_Vpsrlq_xmm_xmm_imm8 EVEX_Vpsrlq_xmm_k1z_xmmm128b64_imm8;
    VPSRLVD VEX_Vpsrlvd_xmm_xmm_xmmm128 EVEX_Vpsrlvd_xmm_k1z_xmm_xmmm128b32;
    VPSRLVQ VEX_Vpsrlvq_xmm_xmm_xmmm128 EVEX_Vpsrlvq_xmm_k1z_xmm_xmmm128b64;
    VPSRAW VEX_Vpsraw_xmm_xmm_imm8 EVEX_Vpsraw_xmm_k1z_xmmm128_imm8;
    VPSRAD VEX_Vpsrad_xmm_xmm_imm8 EVEX_Vpsrad_xmm_k1z_xmmm128b32_imm8;
    VPSRAQ INVALID EVEX_Vpsraq_xmm_k1z_xmmm128b64_imm8;
    VPSRAVD VEX_Vpsravd_xmm_xmm_xmmm128 EVEX_Vpsravd_xmm_k1z_xmm_xmmm128b32;
    VPSRAVQ INVALID EVEX_Vpsravq_xmm_k1z_xmm_xmmm128b64;

    // Integers
    VPADDB VEX_Vpaddb_xmm_xmm_xmmm128 EVEX_Vpaddb_xmm_k1z_xmm_xmmm128;
    VPADDW VEX_Vpaddw_xmm_xmm_xmmm128 EVEX_Vpaddw_xmm_k1z_xmm_xmmm128;
    VPADDD VEX_Vpaddd_xmm_xmm_xmmm128 EVEX_Vpaddd_xmm_k1z_xmm_xmmm128b32;
    VPADDQ VEX_Vpaddq_xmm_xmm_xmmm128 EVEX_Vpaddq_xmm_k1z_xmm_xmmm128b64;
    VPSUBB VEX_Vpsubb_xmm_xmm_xmmm128 EVEX_Vpsubb_xmm_k1z_xmm_xmmm128;
    VPSUBW VEX_Vpsubw_xmm_xmm_xmmm128 EVEX_Vpsubw_xmm_k1z_xmm_xmmm128;
    VPSUBD VEX_Vpsubd_xmm_xmm_xmmm128 EVEX_Vpsubd_xmm_k1z_xmm_xmmm128b32;
    VPSUBQ VEX_Vpsubq_xmm_xmm_xmmm128 EVEX_Vpsubq_xmm_k1z_xmm_xmmm128b64;
    VPMINSB VEX_Vpminsb_xmm_xmm_xmmm128 EVEX_Vpminsb_xmm_k1z_xmm_xmmm128;
    VPMINSW VEX_Vpminsw_xmm_xmm_xmmm128 EVEX_Vpminsw_xmm_k1z_xmm_xmmm128;
    VPMINSD VEX_Vpminsd_xmm_xmm_xmmm128 EVEX_Vpminsd_xmm_k1z_xmm_xmmm128b32;
    VPMINSQ INVALID EVEX_Vpminsq_xmm_k1z_xmm_xmmm128b64;
    VPMINUB VEX_Vpminub_xmm_xmm_xmmm128 EVEX_Vpminub_xmm_k1z_xmm_xmmm128;
    VPMINUW VEX_Vpminuw_xmm_xmm_xmmm128 EVEX_Vpminuw_xmm_k1z_xmm_xmmm128;
    VPMINUD VEX_Vpminud_xmm_xmm_xmmm128 EVEX_Vpminud_xmm_k1z_xmm_xmmm128b32;
    VPMINUQ INVALID EVEX_Vpminuq_xmm_k1z_xmm_xmmm128b64;
    VPMAXSB VEX_Vpmaxsb_xmm_xmm_xmmm128 EVEX_Vpmaxsb_xmm_k1z_xmm_xmmm128;
    VPMAXSW VEX_Vpmaxsw_xmm_xmm_xmmm128 EVEX_Vpmaxsw_xmm_k1z_xmm_xmmm128;
    VPMAXSD VEX_Vpmaxsd_xmm_xmm_xmmm128 EVEX_Vpmaxsd_xmm_k1z_xmm_xmmm128b32;
    VPMAXSQ INVALID EVEX_Vpmaxsq_xmm_k1z_xmm_xmmm128b64;
    VPMAXUB VEX_Vpmaxub_xmm_xmm_xmmm128 EVEX_Vpmaxub_xmm_k1z_xmm_xmmm128;
    VPMAXUW VEX_Vpmaxuw_xmm_xmm_xmmm128 EVEX_Vpmaxuw_xmm_k1z_xmm_xmmm128;
    VPMAXUD VEX_Vpmaxud_xmm_xmm_xmmm128 EVEX_Vpmaxud_xmm_k1z_xmm_xmmm128b32;
    VPMAXUQ INVALID EVEX_Vpmaxuq_xmm_k1z_xmm_xmmm128b64;
    VPABSW VEX_Vpabsw_xmm_xmmm128 EVEX_Vpabsw_xmm_k1z_xmmm128;
    VPABSD VEX_Vpabsd_xmm_xmmm128 EVEX_Vpabsd_xmm_k1z_xmmm128b32;
    VPABSQ INVALID EVEX_Vpabsq_xmm_k1z_xmmm128b64;
    VPMULLW VEX_Vpmullw_xmm_xmm_xmmm128 EVEX_Vpmullw_xmm_k1z_xmm_xmmm128;
    VPMULLD VEX_Vpmulld_xmm_xmm_xmmm128 EVEX_Vpmulld_xmm_k1z_xmm_xmmm128b32;
    VPMULLQ INVALID EVEX_Vpmullq_xmm_k1z_xmm_xmmm128b64;
    VPMULHUW VEX_Vpmulhuw_xmm_xmm_xmmm128 EVEX_Vpmulhuw_xmm_k1z_xmm_xmmm128;
    VPMULDQ VEX_Vpmuldq_xmm_xmm_xmmm128 EVEX_Vpmuldq_xmm_k1z_xmm_xmmm128b64;
    VPMULUDQ VEX_Vpmuludq_xmm_xmm_xmmm128 EVEX_Vpmuludq_xmm_k1z_xmm_xmmm128b64;

    // Comparisons and choices
    VPCMPEQB VEX_Vpcmpeqb_xmm_xmm_xmmm128 INVALID;
    VPCMPEQW VEX_Vpcmpeqw_xmm_xmm_xmmm128 INVALID;
    VPCMPEQD VEX_Vpcmpeqd_xmm_xmm_xmmm128 INVALID;
    VPCMPEQQ VEX_Vpcmpeqq_xmm_xmm_xmmm128 INVALID;
    VPCMPGTB VEX_Vpcmpgtb_xmm_xmm_xmmm128 INVALID;
    VPCMPGTW VEX_Vpcmpgtw_xmm_xmm_xmmm128 INVALID;
    VPCMPGTD VEX_Vpcmpgtd_xmm_xmm_xmmm128 INVALID;
    VPCMPGTQ VEX_Vpcmpgtq_xmm_xmm_xmmm128 INVALID;
    VPCMPB INVALID EVEX_Vpcmpb_kr_k1_xmm_xmmm128_imm8;
    VPCMPW INVALID EVEX_Vpcmpw_kr_k1_xmm_xmmm128_imm8;
    VPCMPD INVALID EVEX_Vpcmpd_kr_k1_xmm_xmmm128b32_imm8;
    VPCMPQ INVALID EVEX_Vpcmpq_kr_k1_xmm_xmmm128b64_imm8;
    VPCMPUB INVALID EVEX_Vpcmpub_kr_k1_xmm_xmmm128_imm8;
    VPCMPUW INVALID EVEX_Vpcmpuw_kr_k1_xmm_xmmm128_imm8;
    VPCMPUD INVALID EVEX_Vpcmpud_kr_k1_xmm_xmmm128b32_imm8;
    VPCMPUQ INVALID EVEX_Vpcmpuq_kr_k1_xmm_xmmm128b64_imm8;
    VPBLENDMB INVALID EVEX_Vpblendmb_xmm_k1z_xmm_xmmm128;
    VPBLENDMW INVALID EVEX_Vpblendmw_xmm_k1z_xmm_xmmm128;
    VPBLENDMD INVALID EVEX_Vpblendmd_xmm_k1z_xmm_xmmm128b32;
    VPBLENDMQ INVALID EVEX_Vpblendmq_xmm_k1z_xmm_xmmm128b64;
    VPBLENDVB VEX_Vpblendvb_xmm_xmm_xmmm128_xmm INVALID;
    VBLENDVPS VEX_Vblendvps_xmm_xmm_xmmm128_xmm INVALID;

    // Conversions
    VCVTPS2PD VEX_Vcvtps2pd_xmm_xmmm64 EVEX_Vcvtps2pd_xmm_k1z_xmmm64b32;
    VCVTPD2PS VEX_Vcvtpd2ps_xmm_xmmm128 EVEX_Vcvtpd2ps_xmm_k1z_xmmm128b64;
    VCVTDQ2PS VEX_Vcvtdq2ps_xmm_xmmm128 EVEX_Vcvtdq2ps_xmm_k1z_xmmm128b32;
    VCVTDQ2PD VEX_Vcvtdq2pd_xmm_xmmm64 EVEX_Vcvtdq2pd_xmm_k1z_xmmm64b32;
    VCVTUDQ2PS INVALID EVEX_Vcvtudq2ps_xmm_k1z_xmmm128b32;
    VCVTUDQ2PD INVALID EVEX_Vcvtudq2pd_xmm_k1z_xmmm64b32;
    VCVTQQ2PS INVALID EVEX_Vcvtqq2ps_xmm_k1z_xmmm128b64;
    VCVTQQ2PD INVALID EVEX_Vcvtqq2pd_xmm_k1z_xmmm128b64;
    VCVTUQQ2PS INVALID EVEX_Vcvtuqq2ps_xmm_k1z_xmmm128b64;
    VCVTUQQ2PD INVALID EVEX_Vcvtuqq2pd_xmm_k1z_xmmm128b64;
    VCVTTPS2DQ VEX_Vcvttps2dq_xmm_xmmm128 EVEX_Vcvttps2dq_xmm_k1z_xmmm128b32;
    VCVTTPD2DQ VEX_Vcvttpd2dq_xmm_xmmm128 EVEX_Vcvttpd2dq_xmm_k1z_xmmm128b64;
    VCVTTPD2QQ INVALID EVEX_Vcvttpd2qq_xmm_k1z_xmmm128b64;
    VCVTTPD2UQQ INVALID EVEX_Vcvttpd2uqq_xmm_k1z_xmmm128b64;
    VPMOVSXBW VEX_Vpmovsxbw_xmm_xmmm64 EVEX_Vpmovsxbw_xmm_k1z_xmmm64;
    VPMOVSXBD VEX_Vpmovsxbd_xmm_xmmm32 EVEX_Vpmovsxbd_xmm_k1z_xmmm32;
    VPMOVSXBQ VEX_Vpmovsxbq_xmm_xmmm16 EVEX_Vpmovsxbq_xmm_k1z_xmmm16;
    VPMOVSXWD VEX_Vpmovsxwd_xmm_xmmm64 EVEX_Vpmovsxwd_xmm_k1z_xmmm64;
    VPMOVSXWQ VEX_Vpmovsxwq_xmm_xmmm32 EVEX_Vpmovsxwq_xmm_k1z_xmmm32;
    VPMOVSXDQ VEX_Vpmovsxdq_xmm_xmmm64 EVEX_Vpmovsxdq_xmm_k1z_xmmm64;
    VPMOVZXBW VEX_Vpmovzxbw_xmm_xmmm64 EVEX_Vpmovzxbw_xmm_k1z_xmmm64;
    VPMOVZXBD VEX_Vpmovzxbd_xmm_xmmm32 EVEX_Vpmovzxbd_xmm_k1z_xmmm32;
    VPMOVZXBQ VEX_Vpmovzxbq_xmm_xmmm16 EVEX_Vpmovzxbq_xmm_k1z_xmmm16;
    VPMOVZXWD VEX_Vpmovzxwd_xmm_xmmm64 EVEX_Vpmovzxwd_xmm_k1z_xmmm64;
    VPMOVZXWQ VEX_Vpmovzxwq_xmm_xmmm32 EVEX_Vpmovzxwq_xmm_k1z_xmmm32;
    VPMOVZXDQ VEX_Vpmovzxdq_xmm_xmmm64 EVEX_Vpmovzxdq_xmm_k1z_xmmm64;
    VPMOVWB INVALID EVEX_Vpmovwb_xmmm64_k1z_xmm;
    VPMOVDB INVALID EVEX_Vpmovdb_xmmm32_k1z_xmm;
    VPMOVQB INVALID EVEX_Vpmovqb_xmmm16_k1z_xmm;
    VPMOVDW INVALID EVEX_Vpmovdw_xmmm64_k1z_xmm;
    VPMOVQW INVALID EVEX_Vpmovqw_xmmm32_k1z_xmm;
    VPMOVQD INVALID EVEX_Vpmovqd_xmmm64_k1z_xmm;
    VPSHUFB VEX_Vpshufb_xmm_xmm_xmmm128 INVALID;

    // Moves
    VPBROADCASTB VEX_Vpbroadcastb_xmm_xmmm8 EVEX_Vpbroadcastb_xmm_k1z_xmmm8;
    VPBROADCASTW VEX_Vpbroadcastw_xmm_xmmm16 EVEX_Vpbroadcastw_xmm_k1z_xmmm16;
    VPBROADCASTD VEX_Vpbroadcastd_xmm_xmmm32 EVEX_Vpbroadcastd_xmm_k1z_xmmm32;
    VPBROADCASTQ VEX_Vpbroadcastq_xmm_xmmm64 EVEX_Vpbroadcastq_xmm_k1z_xmmm64;
    LOAD VEX_Vmovups_xmm_xmmm128 EVEX_Vmovups_xmm_k1z_xmmm128;
    STORE VEX_Vmovups_xmmm128_xmm EVEX_Vmovups_xmmm128_k1z_xmm;
    LOAD8 INVALID EVEX_Vmovdqu8_xmm_k1z_xmmm128;
    LOAD16 INVALID EVEX_Vmovdqu16_xmm_k1z_xmmm128;
    LOAD32 INVALID EVEX_Vmovdqu32_xmm_k1z_xmmm128;
    LOAD64 INVALID EVEX_Vmovdqu64_xmm_k1z_xmmm128;
    STORE8 INVALID EVEX_Vmovdqu8_xmmm128_k1z_xmm;
    STORE16 INVALID EVEX_Vmovdqu16_xmmm128_k1z_xmm;
    STORE32 INVALID EVEX_Vmovdqu32_xmmm128_k1z_xmm;
    STORE64 INVALID EVEX_Vmovdqu64_xmmm128_k1z_xmm;
}
