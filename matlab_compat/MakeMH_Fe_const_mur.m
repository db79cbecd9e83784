function stateFunction = MakeMH_Fe_const_mur(mur, Ms)
%MAKEMH_FE_CONST_MUR The curve of relative permeability MUR up to the saturation MS in tesla.
%   Unlike MagTense's, this function neither plots the curve nor writes it to a file.
stateFunction = asStateFunction(callEngine('MakeMH_Fe_const_mur', mur, Ms));
end
