function magnetType = getMagnetType(name)
%GETMAGNETTYPE The magnetType of 'hard', 'soft' or 'soft_const_mur'.
magnetType = numberOf('magnet type', name, struct('hard', 1, 'soft', 2, 'soft_const_mur', 3));
end
