"""Trades on real zam processes while it breaks them, and checks what buyers and sellers saw. See scripts/storm."""
