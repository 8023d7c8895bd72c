// A full adder. It adds two random bits and a carry of 1, so the sum is 1, 2 or 3.
OPENQASM 2.0;
include "qelib1.inc";
qreg a[1];
qreg b[1];
qreg carry[2];
creg sum[2];

h a;
h b;
x carry[0];

ccx a[0], b[0], carry[1];
cx a[0], b[0];
ccx b[0], carry[0], carry[1];
cx b[0], carry[0];

measure carry -> sum;
